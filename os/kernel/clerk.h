/* A core's clerk: a task above all others, which does the kernel's interrupt work that takes a
 * lock. Unlike the handler, it can wait for one with interrupts open. */
#ifndef OS_KERNEL_CLERK_H
#define OS_KERNEL_CLERK_H

#include <kernel/sched.h>

/* Its entry. */
void os_clerk_main(void *unused);

ARCH_INLINE bool os_clerk_is_at_work(const OsCore_t *core)
{
    return core->ready == &core->clerk;
}

/* With interrupts masked: the core has outdated tasks, or timers that are due. */
ARCH_INLINE void os_summon_clerk(OsCore_t *core)
{
    if (!os_clerk_is_at_work(core))
        os_make_ready(&core->clerk);
}

#endif
