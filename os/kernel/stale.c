/* A core's stale tasks.
 *
 * The inheritance lock lets one core at a time add to the list, and the list's own core takes it
 * whole, with no lock. Each swaps it out first, so neither waits for the other. */
#include <kernel/clerk.h>
#include <kernel/sched.h>
#include <kernel/stale.h>

void os_mark_stale(Task_t *task)
{
    arch_fence();
    if (ARCH_READ(task->stale))
        return;
    OsCore_t *core = task->core;
    ARCH_WRITE(task->stale, true);
    task->next_stale = (Task_t *)arch_swap(&core->stale, 0);
    arch_fence();
    ARCH_WRITE(core->stale, (uintptr_t)task);
    arch_signal(core);
}

/* It cannot be outdated, or the clerk would be running in its place. */
void os_forget_stale(void)
{
    Task_t *self = os_self, **link = (Task_t **)&self->core->stale;
    if (!self->stale)
        return;
    while (*link != self)
        link = &(*link)->next_stale;
    *link = self->next_stale;
}

/* The mark is cleared before anything is looked at, so a change is seen or marks the task again. */
void os_refresh(Task_t *task)
{
    arch_fence();
    ARCH_WRITE(task->stale, false);
    arch_fence();
    bool waits_for_mutex = ARCH_READ(task->wanted); /* where its rank is kept up to date */
    arch_fence();
    if (!waits_for_mutex)
        os_rerank(task);
}

/* The handler reranks one task at most, and none that needs a queue's lock. */
void os_take_stale(OsCore_t *core)
{
    Task_t *task = (Task_t *)arch_swap(&core->stale, 0);
    while (task && (task->next_stale || task->state > OS_ON_MUTEX)) {
        Task_t *next = task->next_stale;
        task->next_stale = core->outdated;
        core->outdated = task;
        os_summon_clerk(core);
        task = next;
    }
    if (task)
        os_refresh(task);
}
