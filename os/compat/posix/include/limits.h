/* The C library's <limits.h>, and the limits of threads and semaphores. */
#pragma GCC system_header

#include_next <limits.h>

#ifndef OS_POSIX_LIMITS_H
#define OS_POSIX_LIMITS_H

#define PTHREAD_DESTRUCTOR_ITERATIONS 4
#define PTHREAD_KEYS_MAX              128
#define PTHREAD_STACK_MIN             1024
#define SEM_VALUE_MAX                 2147483647

/* The least that the standard allows. */
#define _POSIX_SEM_NSEMS_MAX                256
#define _POSIX_SEM_VALUE_MAX                32767
#define _POSIX_THREAD_DESTRUCTOR_ITERATIONS 4
#define _POSIX_THREAD_KEYS_MAX              128
#define _POSIX_THREAD_THREADS_MAX           64

#endif
