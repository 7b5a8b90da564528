/* The inter-processor interrupt (IPI), the enabling of interrupts, and critical sections.
 *
 * A core has one IPI, for three kinds of work. In order of precedence: tasks that other cores have
 * woken (sched.h), pending priority updates (priority_update.c), and the application's
 * IRQ_SOFTWARE. A sender posts the work first, and then sends the IPI.
 *
 * Each interrupt does one kind of work, which keeps the masked time short. If more is left, the
 * core sends itself another IPI.
 *
 * With BOARD_HAS_FAST_IRQ, IRQ_SOFTWARE comes by a doorbell of its own, which ranks just below the
 * IPI. `software_pending` then only holds a ring that came while it was disabled. */
#include <kernel/end.h>
#include <kernel/irq.h>
#include <kernel/priority_update.h>
#include <kernel/sched.h>

/* At boot, on core 1. */
void os_irq_install_software(const OsCallback_t *handler)
{
    OsCore_t *core = os_board_core_at(handler->core - 1);
    OS_CHECK(!core->software_handler, OS_BAD_ARGUMENT);
    core->software_handler = core->declared_software_handler = handler;
}

/* Whether IRQ_SOFTWARE is pending and enabled on this core. */
ARCH_INLINE bool is_software_irq_due(const OsCore_t *core)
{
    return OS_RARELY(ARCH_READ(core->software_pending)) && core->software_handler;
}

/* Whether the IPI has that to serve. */
ARCH_INLINE bool ipi_brings_software_irq(const OsCore_t *core)
{
    return !BOARD_HAS_FAST_IRQ && is_software_irq_due(core);
}

/* The IPI's slow path: a batch of wake-ups, or else the priority updates. */
static __attribute__((cold, noinline)) void serve_backlog(OsCore_t *core)
{
    if (core->wake_backlog)
        os_sched_drain_wakes(core, NULL);
    else if (ARCH_READ(core->wake_list))
        os_sched_drain_wakes(core, (Task_t *)arch_swap(&core->wake_list, 0));
    else {
        os_priority_take_updates(core);
        os_sched_follow_later(core);
    }
    if (ARCH_READ(core->wake_list) || ARCH_READ(core->priority_updates) ||
        ipi_brings_software_irq(core))
        os_board_send_ipi(core);
}

/* The IPI's fast path: there are wake-ups, and no older work of the kernel's. Mostly just one task
 * has come, whose link is already written. */
ARCH_INLINE void serve_wake_list(OsCore_t *core)
{
    if (ipi_brings_software_irq(core))
        os_board_send_ipi(core);
    Task_t *task = (Task_t *)arch_swap(&core->wake_list, 0);
    bool alone = !ARCH_READ(task->next);
    arch_fence();
    if (OS_RARELY(!alone || !os_sched_can_push(core, task)))
        os_sched_drain_wakes(core, task);
    else
        os_sched_push(core, task);
}

/* The IPI is cleared before any work is read, so new work is seen now or interrupts again. */
void os_irq_handle_ipi(OsCore_t *core)
{
    os_board_clear_ipi(core);
    os_end_park_core();
    uintptr_t woken = ARCH_READ(core->wake_list), updates = ARCH_READ(core->priority_updates);
    if (OS_RARELY((uintptr_t)core->wake_backlog | updates | (OS_FOR_SPEED ? 0 : woken))) {
        serve_backlog(core);
        return;
    }
    if (woken) {
        serve_wake_list(core);
        return;
    }
    const OsCallback_t *handler = BOARD_HAS_FAST_IRQ ? NULL : core->software_handler;
    if (handler && ARCH_READ(core->software_pending)) {
        ARCH_WRITE(core->software_pending, false);
        arch_fence();
        os_irq_run_callback(core, handler);
    }
}

void raiseInterrupt(int core)
{
    unsigned index = (unsigned)core - 1;
    OS_CHECK(index < OS_CORES, OS_BAD_ARGUMENT);
    os_irq_raise_software(index);
}

/* On its own core: brings the interrupt that was held while it was disabled. */
ARCH_INLINE void repeat_software_irq(OsCore_t *core)
{
    if (BOARD_HAS_FAST_IRQ) {
        core->software_pending = false;
        os_board_ring_doorbell(arch_core_index());
    } else {
        os_board_send_ipi(core);
    }
}

static void set_enabled(int source, bool enabled)
{
    OS_CHECK((unsigned)source <= IRQ_SOFTWARE, OS_BAD_ARGUMENT);
    uintptr_t saved = arch_mask();
    if (source == IRQ_SOFTWARE) {
        OsCore_t *core = os_self->core;
        core->software_handler = enabled ? core->declared_software_handler : NULL;
        if (is_software_irq_due(core))
            repeat_software_irq(core);
    } else {
        os_irq_enable_external(source, enabled);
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
    OS_CHECK(!os_self->spinlocks && !os_core_in_handler(), OS_WRONG_CONTEXT);
    arch_unmask();
}
