/* Pending priority updates: how a core learns that the priority of one of its tasks is to change.
 * priority_update.c has the algorithm. All calls are made with interrupts masked. */
#ifndef OS_KERNEL_PRIORITY_UPDATE_H
#define OS_KERNEL_PRIORITY_UPDATE_H

#include <kernel/sched.h>

/* Whether a task of this core is in a queue, where it can be moved only under a lock. */
ARCH_INLINE bool os_priority_is_queued(const Task_t *task)
{
    return task->state > OS_ON_MUTEX || ARCH_READ(task->blocked_on);
}

/* Gives a task of this core the effective priority that it should have, wherever it is. If that is
 * in a queue, the caller is a task that no other can preempt. */
ARCH_INLINE void os_priority_recompute(Task_t *task)
{
    struct OsMutex *mutex = ARCH_READ(task->blocked_on);
    arch_fence();
    if (!mutex || !os_optional_update_waiter(task, mutex))
        os_sched_update_priority(task);
}

/* Under the task's `lenders_lock`: asks its core, which may be this one, to update its priority. */
void os_priority_request_update(Task_t *task);

/* Applies this core's pending updates, or leaves them to the deferred-work task. */
void os_priority_take_updates(OsCore_t *core);

/* Applies the update of a task that the caller has taken off `priority_updates` or
 * `deferred_updates`. If the task is in a queue, the caller is the deferred-work task. */
void os_priority_apply_update(Task_t *task);

#endif
