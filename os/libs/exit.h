/* What `exit` and `quick_exit` share. exit.c explains who gets to run their functions. */
#ifndef OS_LIBS_EXIT_H
#define OS_LIBS_EXIT_H

#include <kernel/core.h>

/* An exit that is under way. It lies on the stack of its first caller, who never returns. */
typedef struct OsExit {
    Task_t *task;    /* that caller */
    uintptr_t alone; /* atomic: the core that has stopped the others, or 0 */
} OsExit_t;

/* Returns only to the caller that is to run the exit's functions. `own` is room for the record of
 * the first. Any context. */
void os_exit_claim(OsExit_t *own, int status);

#endif
