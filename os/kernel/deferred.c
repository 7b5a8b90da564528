/* The deferred-work task: see deferred.h. */
#include <kernel/deferred.h>
#include <kernel/priority_update.h>
#include <kernel/timer.h>

/* Does one piece of work in each masked section: priority updates first, then timers that are due.
 * With none left, it leaves the ready list, of which it is the head. */
void os_deferred_main(void *unused)
{
    (void)unused;
    OsCore_t *core = os_self->core;
    for (;; arch_unmask()) {
        arch_mask();
        Task_t *task = core->deferred_updates;
        if (task) {
            core->deferred_updates = task->next_update;
            os_priority_apply_update(task);
        } else if (!os_timer_expire_first(core)) {
            core->ready = core->deferred.next;
            core->deferred.state = OS_SLEEPING;
            arch_switch(core->ready);
        }
    }
}
