/* The clerk. */
#include <kernel/clerk.h>
#include <kernel/stale.h>
#include <kernel/timer.h>

/* One item for each masked section. */
void os_clerk_main(void *unused)
{
    (void)unused;
    OsCore_t *core = os_self->core;
    for (;; arch_unmask()) {
        arch_mask();
        Task_t *task = core->outdated;
        if (task) {
            core->outdated = task->next_stale;
            os_refresh(task);
        } else if (!os_timer_serve(core)) {
            core->ready = core->clerk.next;
            core->clerk.state = OS_SLEEPING;
            arch_switch(core->ready);
        }
    }
}
