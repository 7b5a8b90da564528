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

/* The same for a task of any core. The caller holds no kernel lock. */
void os_wake(Task_t *task);

/* Ends a masked section that may have changed the ready list: restores `saved`, and runs the first
 * ready task as soon as that allows. Returns SUCCESS, for the sake of tail calls. */
Result_t os_leave(uintptr_t saved);

/* `os_wake`, then `os_leave`. */
Result_t os_wake_and_leave(Task_t *task, uintptr_t saved);

/* The same for a whole list, letting interrupts in between its tasks if `saved` allows. */
void os_wake_all_and_leave(Task_t *list, uintptr_t saved);

/* Makes ready some of the tasks that other cores have woken, of which there must be one. Signals
 * this core again if any are left. */
void os_admit(OsCore_t *core);

/* Gives a task of this core the rank that it is due, and moves it in the list that it is on. It
 * must not be waiting for a mutex, and the caller holds no kernel lock. */
void os_rerank(Task_t *task);

#endif
