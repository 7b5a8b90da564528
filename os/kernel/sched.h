/* The ready list, and waking a task on any core. Interrupts are masked for all of these. */
#ifndef OS_KERNEL_SCHED_H
#define OS_KERNEL_SCHED_H

#include <kernel/core.h>

/* Puts a task of this core behind the ready tasks of rank `floor` and above. */
ARCH_INLINE void os_insert_ready(OsCore_t *core, Task_t *task, unsigned floor)
{
    Task_t **link = &core->ready;
    while ((*link)->rank >= floor) /* the idle task ends it */
        link = &(*link)->next;
    task->next = *link;
    *link = task;
}

ARCH_INLINE void os_remove_ready(OsCore_t *core, Task_t *task)
{
    Task_t **link = &core->ready;
    while (OS_RARELY(*link != task))
        link = &(*link)->next;
    *link = task->next;
}

ARCH_INLINE unsigned os_due_rank(const Task_t *task)
{
    unsigned inherited = ARCH_READ(task->inherited);
    return task->own > inherited ? task->own : inherited;
}

/* For a task of this core that is on no list. */
void os_make_ready(Task_t *task);

ARCH_INLINE void os_make_ready_on(OsCore_t *core, Task_t *task)
{
    task->state = OS_READY;
    os_insert_ready(core, task, task->rank);
}

/* The halves of waking a task of another core. The first pushes it on that core's inbox, with one
 * swap, so that it never retries. The task points at itself, and cannot run, until the second. A
 * caller may unlock in between, while the other core is on its way into the interrupt. */
ARCH_INLINE Task_t *os_post_begin(Task_t *task)
{
    OsCore_t *core = task->core;
    task->next = task;
    Task_t *older = (Task_t *)arch_swap(&core->inbox, (uintptr_t)task);
    arch_signal(core);
    return older;
}

ARCH_INLINE void os_post_end(Task_t *task, Task_t *older)
{
    arch_fence();
    ARCH_WRITE(task->next, older);
}

/* The same for a task of any core. The caller holds no kernel lock. */
void os_wake(Task_t *task);

/* Ends a masked section that may have changed the ready list: restores `saved`, and runs the first
 * ready task as soon as that allows. Returns SUCCESS, for the sake of tail calls. */
Result_t os_leave(uintptr_t saved);

/* `os_wake` unless the task is NULL, then `os_leave`. */
Result_t os_wake_and_leave(Task_t *task, uintptr_t saved);

/* The same for a whole list, letting interrupts in between its tasks if `saved` allows. */
void os_wake_all_and_leave(Task_t *list, uintptr_t saved);

/* Makes ready some of the tasks that other cores have woken: of a list just taken from the inbox,
 * or with NULL of the core's `arrivals`. Signals this core again if any are left. */
void os_admit(OsCore_t *core, Task_t *newest);

/* Gives a task of this core the rank that it is due, and moves it in the list that it is on. It
 * must not be waiting for a mutex, and the caller holds no kernel lock. If it waits in a queue, the
 * caller is a task that may let interrupts in. */
void os_rerank(Task_t *task);

#endif
