/* The scheduler lock. It disables preemption, and holds the core's level at the kernel's priority.
 * So no task's timer interrupts, and no fast path takes a woken task for the next to run. The task
 * counts it among its mutexes, which it must not hold when it ends. */
#include <kernel/control.h>
#include <kernel/sched.h>

OS_API void lockScheduler(void)
{
    OS_CHECK(!os_core_in_handler(), OS_WRONG_CONTEXT);
    OsCore_t *core = os_self->core;
    uintptr_t saved = arch_mask();
    if (!core->preempt_count++) {
        os_self->mutexes++;
        core->floor = OS_KERNEL_PRIORITY;
        os_sched_update_level(core);
    }
    arch_restore(saved);
}

OS_API void unlockScheduler(void)
{
    OS_CHECK(!os_core_in_handler(), OS_WRONG_CONTEXT);
    OsCore_t *core = os_self->core;
    uintptr_t saved = arch_mask();
    OS_CHECK(core->preempt_count, OS_NOT_THE_OWNER);
    if (--core->preempt_count) {
        arch_restore(saved);
        return;
    }
    os_self->mutexes--;
    core->floor = 0;
    os_sched_update_level(core);
    os_sched_reschedule(saved);
}
