/* The task that runs `main`: see main.c. */
#ifndef OS_COMPAT_COMMON_MAIN_H
#define OS_COMPAT_COMMON_MAIN_H

#ifndef OS_MAIN_PRIORITY
#define OS_MAIN_PRIORITY 1
#endif

#endif
