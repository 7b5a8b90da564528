/* Telling a task's core that another has changed what the task inherits. Interrupts are masked for
 * all of these. */
#ifndef OS_KERNEL_STALE_H
#define OS_KERNEL_STALE_H

#include <kernel/core.h>

/* Under the inheritance lock, for a task of another core. */
void os_mark_stale(Task_t *task);

/* Under the inheritance lock: takes the running task off its core's list. */
void os_forget_stale(void);

/* For the handler, with no lock: reranks the core's stale tasks, or leaves them to the clerk. */
void os_take_stale(OsCore_t *core);

/* Reranks a task that has left the core's lists of stale and of outdated tasks. */
void os_refresh(Task_t *task);

#endif
