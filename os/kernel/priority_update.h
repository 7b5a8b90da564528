/* Pending priority updates: how a core learns that another has changed what one of its tasks
 * inherits. priority_update.c has the algorithm. All calls are made with interrupts masked. */
#ifndef OS_KERNEL_PRIORITY_UPDATE_H
#define OS_KERNEL_PRIORITY_UPDATE_H

#include <kernel/core.h>

/* Under the inheritance lock: asks the core of `task`, which is another, to update its priority. */
void os_priority_request_update(Task_t *task);

/* Under the inheritance lock, as the running task ends: withdraws its pending update, if any. */
void os_priority_cancel_update(void);

/* In the IPI's handler: applies this core's pending updates, or leaves them to the deferred-work
 * task. */
void os_priority_take_updates(OsCore_t *core);

/* Applies the update of a task that the caller has taken off `priority_updates` or
 * `deferred_updates`. The context is that of `os_sched_update_priority`. */
void os_priority_apply_update(Task_t *task);

#endif
