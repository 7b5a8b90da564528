/* The software interrupt, which the application shares with the kernel, and critical sections. */
#include <kernel/end.h>
#include <kernel/irq.h>
#include <kernel/sched.h>
#include <kernel/stale.h>

void os_install_software_handler(const OsRoutine_t *handler)
{
    OsCore_t *core = arch_core_at(handler->core - 1);
    OS_CHECK(!core->software, OS_BAD_ARGUMENT);
    core->software = core->declared_software = handler;
}

ARCH_INLINE bool is_raised(const OsCore_t *core)
{
    return OS_RARELY(ARCH_READ(core->raised)) && core->software;
}

static __attribute__((noinline)) void serve_backlog(OsCore_t *core)
{
    if (core->arrivals)
        os_admit(core, NULL);
    else if (ARCH_READ(core->inbox))
        os_admit(core, (Task_t *)arch_swap(&core->inbox, 0));
    else
        os_take_stale(core);
    if (ARCH_READ(core->inbox) || ARCH_READ(core->stale) || is_raised(core))
        arch_signal(core);
}

/* With no backlog. Mostly one task has come. */
ARCH_INLINE void serve_inbox(OsCore_t *core)
{
    if (is_raised(core))
        arch_signal(core);
    Task_t *task = (Task_t *)arch_swap(&core->inbox, 0);
    bool alone = !ARCH_READ(task->next);
    arch_fence();
    if (OS_RARELY(!alone))
        os_admit(core, task);
    else
        os_make_ready_on(core, task);
}

/* One kind of work for each interrupt, which keeps the masked time short. The signal is cleared
 * before anything is looked at, so new work is seen or interrupts again. */
void os_software_interrupt(OsCore_t *core)
{
    arch_clear_signal(core);
    os_park_if_ending();
    uintptr_t woken = ARCH_READ(core->inbox), stale = ARCH_READ(core->stale);
    if (OS_RARELY((uintptr_t)core->arrivals | stale | (OS_FOR_SPEED ? 0 : woken))) {
        serve_backlog(core);
        return;
    }
    if (woken) {
        serve_inbox(core);
        return;
    }
    const OsRoutine_t *handler = core->software;
    if (handler && ARCH_READ(core->raised)) {
        ARCH_WRITE(core->raised, false);
        arch_fence();
        os_run_routine(core, handler);
    }
}

void raiseInterrupt(int core)
{
    unsigned index = (unsigned)core - 1;
    OS_CHECK(index < OS_CORES, OS_BAD_ARGUMENT);
    /* Masked, or a preemption between the two writes would hold the interrupt back. */
    uintptr_t saved = arch_mask();
    arch_fence();
    OsCore_t *target = arch_core_at(index);
    ARCH_WRITE(target->raised, true);
    arch_signal(target);
    arch_restore(saved);
}

static void set_enabled(int source, bool enabled)
{
    OS_CHECK((unsigned)source <= IRQ_SOFTWARE, OS_BAD_ARGUMENT);
    uintptr_t saved = arch_mask();
    if (source == IRQ_SOFTWARE) {
        OsCore_t *core = os_self->core;
        core->software = enabled ? core->declared_software : NULL;
        if (is_raised(core))
            arch_signal(core);
    } else {
        os_enable_line(source, enabled);
    }
    arch_restore(saved);
}

void enableInterrupt(int source)
{
    set_enabled(source, true);
}

void disableInterrupt(int source)
{
    set_enabled(source, false);
}

uint32_t enterCritical(void)
{
    return arch_was_unmasked(arch_mask());
}

void exitCritical(uint32_t saved)
{
    if (!saved)
        return;
    OS_CHECK(!os_self->spinlocks && !os_in_handler(), OS_WRONG_CONTEXT);
    arch_unmask();
}
