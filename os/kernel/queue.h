/* The wait queue under every object. Interrupts are masked for all of these.
 *
 * Whoever takes a task off a queue, under the queue's lock, wakes it, and nobody else does. */
#ifndef OS_KERNEL_QUEUE_H
#define OS_KERNEL_QUEUE_H

#include <kernel/lock.h>
#include <kernel/sched.h>

/* Lists of waiters. The caller holds the lock that guards the list. */

/* Takes the running task off the ready list and puts it behind its equals here. */
void os_list_join(Task_t **list, uintptr_t ticket, OsState_t state);

/* Returns whether the task was on the list. */
bool os_list_remove(Task_t **list, Task_t *task);

/* Gives a task a new rank and, if it is on the list, its place by that rank and its arrival. */
void os_list_rerank(Task_t **list, Task_t *task, unsigned rank);

/* Queues. */

/* With the queue locked, and `saved` from `os_mask_to_wait`: unlocks it, waits to be woken and
 * restores `saved`. FAILURE if `time` comes first, or has passed. */
Result_t os_wait(OsQueue_t *queue, uintptr_t saved, Time_t time, OsState_t state);

/* The two halves of `os_wait`, for a caller with work to do between them. The first unlocks. */
void os_queue_join(OsQueue_t *queue, OsState_t state);
Result_t os_queue_suspend(Time_t time);

/* With the queue locked: takes off its first waiter, if any. */
ARCH_INLINE Task_t *os_queue_pop(OsQueue_t *queue)
{
    Task_t *task = queue->first;
    if (task)
        queue->first = task->next;
    return task;
}

/* Locks the queue, and takes off all its waiters, as a list. */
Task_t *os_queue_detach(OsQueue_t *queue, uintptr_t saved);

/* `os_rerank`, for a task that has joined its `queue`. It may let interrupts in, pinned. */
void os_queue_rerank(Task_t *task);

#endif
