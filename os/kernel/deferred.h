/* The deferred-work task runs interrupt work that may have to wait for a kernel lock: timeouts and
 * priority updates. Unlike a handler, it can wait with interrupts unmasked.
 *
 * Each core has one. It is above every task of the application, so none runs until the work is
 * done. */
#ifndef OS_KERNEL_DEFERRED_H
#define OS_KERNEL_DEFERRED_H

#include <kernel/sched.h>

/* The task's entry. It never returns. */
void os_deferred_main(void *unused);

/* Whether it is ready, and so runs next. For this core, with interrupts masked. */
ARCH_INLINE bool os_deferred_is_active(const OsCore_t *core)
{
    return core->ready == &core->deferred;
}

/* Makes it ready. For this core's handler, after it has left work in `deferred_updates` or
 * `timers`. */
ARCH_INLINE void os_deferred_activate(OsCore_t *core)
{
    if (!os_deferred_is_active(core))
        os_sched_make_ready(&core->deferred);
}

#endif
