/* The scheduler: each core's ready list, and waking a task on any core.
 *
 * A task never changes core, and only its own core touches its ready list, so that list needs no
 * lock. To wake a task of another core is therefore to send it there:
 *
 *   1. The waker pushes the task on that core's `wake_list`, and sends the core an IPI
 *      (`os_sched_wake_remote_begin` and `_end`).
 *   2. That core takes the IPI once it has interrupts unmasked (`os_irq_handle_ipi`). It clears
 *      the IPI first and then swaps the list out, so each push is seen or interrupts again.
 *   3. It puts the task on its ready list. The port's return from the interrupt runs the head of
 *      that list, unless preemption is disabled.
 *
 * A wake-up cannot overtake the waiter's switch away: from joining a wait queue until its registers
 * are saved, the waiter has interrupts masked or preemption disabled. If it is ready again by then,
 * it may switch to itself.
 *
 * All calls here are made with interrupts masked, by a task or a handler. */
#ifndef OS_KERNEL_SCHED_H
#define OS_KERNEL_SCHED_H

#include <kernel/core.h>

/* Puts a task on this core's ready list, behind those of priority `floor` and above. */
ARCH_INLINE void os_sched_insert(OsCore_t *core, Task_t *task, unsigned floor)
{
    Task_t **link = &core->ready;
    while ((*link)->effective_priority >= floor) /* the idle task, at 0, ends the search */
        link = &(*link)->next;
    task->next = *link;
    *link = task;
}

/* Takes a task off this core's ready list, which it must be on. Mostly it is the head. */
ARCH_INLINE void os_sched_remove(OsCore_t *core, Task_t *task)
{
    Task_t **link = &core->ready;
    while (OS_RARELY(*link != task))
        link = &(*link)->next;
    *link = task->next;
}

/* What a task's `effective_priority` should be. That field lags while an update is pending. */
ARCH_INLINE unsigned os_priority_compute_effective(const Task_t *task)
{
    unsigned inherited = ARCH_READ(task->inherited_priority);
    return task->ceiling_priority > inherited ? task->ceiling_priority : inherited;
}

/* Makes a task of this core ready, behind its equals. It must be on no list. This does not
 * switch. */
void os_sched_make_ready(Task_t *task);

/* The same inline, for a caller that has the task's core at hand. */
ARCH_INLINE void os_sched_make_ready_on(OsCore_t *core, Task_t *task)
{
    task->state = OS_READY;
    os_sched_insert(core, task, task->effective_priority);
}

/* The two halves of waking a task of another core.
 *
 * The first pushes the task on that core's wake list with one swap, so it never retries, and sends
 * the IPI. It returns the list's previous head, which the second half stores as the task's link. In
 * between, the task links to itself, and the other core waits for the real link before it lets the
 * task run. So a caller may release a lock between the halves, while the other core is already on
 * its way into the interrupt. */
ARCH_INLINE Task_t *os_sched_wake_remote_begin(Task_t *task)
{
    OsCore_t *core = task->core;
    task->next = task;
    Task_t *older = (Task_t *)arch_swap(&core->wake_list, (uintptr_t)task);
    os_board_send_ipi(core);
    return older;
}

ARCH_INLINE void os_sched_wake_remote_end(Task_t *task, Task_t *older)
{
    arch_fence();
    ARCH_WRITE(task->next, older);
    os_board_notify_waiters();
}

/* Wakes a task of any core, which the caller has taken off its wait queue or has just created. The
 * caller has released the queue's lock, since the task may run at once and free the object. This
 * does not switch: a task goes on to `os_sched_reschedule`. */
void os_sched_wake(Task_t *task);

/* Ends a masked section that may have changed the ready list: restores `saved`, and lets the head
 * of the list run. That happens now if `saved` is unmasked, on the return from the interrupt in a
 * handler, and otherwise when the task unmasks. Returns SUCCESS, for the sake of tail calls. */
Result_t os_sched_reschedule(uintptr_t saved);

/* `os_sched_wake` unless the task is NULL, then `os_sched_reschedule`. */
Result_t os_sched_wake_and_reschedule(Task_t *task, uintptr_t saved);

/* The same for a list of tasks. If `saved` is unmasked, it takes interrupts between them, with
 * preemption disabled. */
void os_sched_wake_all_and_reschedule(Task_t *list, uintptr_t saved);

/* In the IPI's handler: makes ready the tasks that other cores have woken, oldest first. `newest`
 * is the list just swapped out of `wake_list`, or NULL to go on with `wake_backlog`. After
 * OS_BATCH_CYCLES it leaves the rest in `wake_backlog`, and sends this core another IPI. */
void os_sched_drain_wakes(OsCore_t *core, Task_t *newest);

/* Recomputes the effective priority of a task of this core, and moves it in the list that it is on.
 * The task must not be waiting for a mutex, and the caller holds no kernel lock. If the task is in
 * a wait queue, this takes that queue's lock, so the caller must be a task that can take
 * interrupts. */
void os_sched_update_priority(Task_t *task);

#endif
