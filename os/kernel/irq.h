/* The kernel's interrupt handlers, for the port to call, and external interrupts, for drivers. */
#ifndef OS_KERNEL_IRQ_H
#define OS_KERNEL_IRQ_H

#include <kernel/core.h>
#include <kernel/interrupt.h>

/* From the linker script: the application's handlers. */
extern const OsCallback_t os_handlers_start[], os_handlers_end[];

/* Installs a driver's handler, and routes its line to the caller's core. Returns false, and does
 * nothing, if the application has its own handler. Any context. */
bool os_irq_attach_driver(const OsCallback_t *driver);

/* Routes a line to its handler's core, or to none. With interrupts masked. */
void os_irq_enable_external(int line, bool enabled);

/* The port calls these as the handler pseudo-task of `core`: for an IPI and, through the core's
 * `handle_external`, for an external interrupt. */
void os_irq_handle_ipi(OsCore_t *core);
void os_irq_handle_external(OsCore_t *core);

/* Makes IRQ_SOFTWARE pending on the core with this index. Any context. */
ARCH_INLINE void os_irq_raise_software(unsigned index)
{
    if (BOARD_HAS_FAST_IRQ) {
        os_board_ring_doorbell(index);
        return;
    }
    /* Masked, or a preemption between the two writes would hold the interrupt back. */
    uintptr_t saved = arch_mask();
    arch_fence();
    OsCore_t *target = os_board_core_at(index);
    ARCH_WRITE(target->software_pending, true);
    os_board_send_ipi(target);
    arch_restore(saved);
}

/* Runs a callback as the handler pseudo-task, and notes it for reports. The port's return from an
 * interrupt clears the note, and checks that no spinlock is still held. */
ARCH_INLINE void os_irq_run_callback(OsCore_t *core, const OsCallback_t *callback)
{
    core->callback = callback;
    callback->run();
}

#endif
