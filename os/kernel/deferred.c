/* The deferred-work task: see deferred.h. */
#include <kernel/deferred.h>
#include <kernel/priority_update.h>
#include <kernel/timer.h>

/* Does one piece of work in each masked section: priority updates first, then the timers of its own
 * priority that are due. With none left, it leaves the ready list, of which it is the head. */
void os_deferred_main(void *unused)
{
    (void)unused;
    OsCore_t *core = os_self->core;
    for (;; arch_unmask()) {
        arch_mask();
        Task_t *task = core->deferred_updates;
        OsTimer_t *timer;
        if (task) {
            core->deferred_updates = task->next_update;
            os_priority_apply_update(task);
        } else if (OS_IS_LINKED(timers) &&
                   (timer = os_optional_timers.scan(core, OS_BATCH_STEPS))) {
            os_optional_timers.stop(timer);
            os_irq_open_window();
            timer->expire(timer);
        } else if (core->limit) { /* the walk is at its end */
            core->ready = core->deferred.next;
            core->deferred.state = OS_SLEEPING;
            os_sched_block();
        }
    }
}
