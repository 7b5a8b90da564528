/* Pending priority updates.
 *
 * Any core may change a task's `inherited_priority`, under the inheritance lock. But only the
 * task's own core may move it in a ready list. So the other core marks the task `update_pending`,
 * pushes it on its core's `priority_updates` and sends an IPI. A request carries no value: the
 * task's core computes the priority anew, so any number of changes need only one update.
 *
 * The inheritance lock lets one core at a time push, and the list's own core takes it whole, with
 * no lock. Each swaps the list out first, so neither waits for the other. While a pusher has the
 * list, its core finds it empty, but the pusher's IPI follows once the list is back. */
#include <kernel/deferred.h>
#include <kernel/priority_update.h>
#include <kernel/sched.h>

void os_priority_request_update(Task_t *task)
{
    arch_fence();
    if (ARCH_READ(task->update_pending))
        return;
    OsCore_t *core = task->core;
    ARCH_WRITE(task->update_pending, true);
    task->next_update = (Task_t *)arch_swap(&core->priority_updates, 0);
    arch_fence();
    ARCH_WRITE(core->priority_updates, (uintptr_t)task);
    os_board_send_ipi(core);
}

/* The task cannot be on `deferred_updates`, or the deferred-work task would be running in its
 * place. */
void os_priority_cancel_update(void)
{
    Task_t *self = os_self, **link = (Task_t **)&self->core->priority_updates;
    if (!self->update_pending)
        return;
    while (*link != self)
        link = &(*link)->next_update;
    *link = self->next_update;
}

/* The mark is cleared before the priority is read, so a later change is seen or makes a new
 * request. */
void os_priority_apply_update(Task_t *task)
{
    arch_fence();
    ARCH_WRITE(task->update_pending, false);
    arch_fence();
    bool waits_for_mutex = ARCH_READ(task->blocked_on); /* then `propagate` keeps it up to date */
    arch_fence();
    if (!waits_for_mutex)
        os_sched_update_priority(task);
}

/* To stay short, the handler applies one update at most, and none that needs a wait queue's
 * lock. */
void os_priority_take_updates(OsCore_t *core)
{
    Task_t *task = (Task_t *)arch_swap(&core->priority_updates, 0);
    while (task && (task->next_update || task->state > OS_ON_MUTEX)) {
        Task_t *next = task->next_update;
        task->next_update = core->deferred_updates;
        core->deferred_updates = task;
        os_deferred_activate(core);
        task = next;
    }
    if (task)
        os_priority_apply_update(task);
}
