/* Interrupt handlers and critical sections. */
#ifndef OS_KERNEL_INTERRUPT_H
#define OS_KERNEL_INTERRUPT_H

#include <kernel/base.h>
#include <kernel/task_layout.h>
#include <soc/map.h>

/* The interrupt sources. Each core has its own `IRQ_SOFTWARE`, which clears itself. The others are
 * level-sensitive: the handler must clear the cause at the device. */
#define IRQ_UART     SOC_IRQ_UART
#define IRQ_GPIO     SOC_IRQ_GPIO
#define IRQ_DMA      SOC_IRQ_DMA
#define IRQ_SOFTWARE SOC_IRQ_LINES

/* `OS_IRQ_HANDLER(name, core, source) { ... }` defines the handler of `source`, which is one of the
 * sources above or a peripheral's own. It is enabled from the start, and replaces the driver's
 * handler. It runs on the handler stack of `core` with interrupts masked, and may make every call
 * whose context is "anywhere". `name` appears in reports and traces.
 *
 * Faults: `bad argument` at boot if the source has a second handler; `wrong context` if the handler
 * returns with a spinlock held. */
#define OS_IRQ_HANDLER(name, core, source)                                                       \
    OS_REQUIRE_CORE_(core, "the handler " #name);                                                \
    OS_REQUIRE_((unsigned)(source) <= IRQ_SOFTWARE, "the handler " #name " has no such source"); \
    static void handler_##name(void) __attribute__((aligned(OS_HANDLER_ALIGNMENT_)));            \
    OS_CALLBACK_(".os_handlers", handler_##name, #name, core, source,                            \
                 (source) == IRQ_SOFTWARE ? os_irq_install_software : os_irq_install_external)

OS_BEGIN_C_

/* Raises `IRQ_SOFTWARE` on `core`. Raises that come before its handler starts count as one. If that
 * core has no handler, nothing happens.
 *
 * Context: anywhere. Never blocks.
 * Faults: `bad argument` if there is no such core. */
void raiseInterrupt(int core);

/* Enables `source`; if it is pending, its handler runs. `IRQ_SOFTWARE` means that of the caller's
 * core.
 *
 * Context: anywhere. Never blocks.
 * Faults: `bad argument` if there is no such source. */
void enableInterrupt(int source);

/* Disables `source`, whose interrupt stays pending until it is enabled again. `IRQ_SOFTWARE` means
 * that of the caller's core.
 *
 * Context: anywhere. Never blocks.
 * Faults: `bad argument` if there is no such source. */
void disableInterrupt(int source);

/* Begins a critical section: masks the interrupts of the caller's core, and so keeps that core's
 * handlers and other tasks out. Sections nest. Other cores run on; against them, use a spinlock.
 *
 * Context: anywhere. Never blocks.
 * Returns: the previous state, for `exitCritical`. */
uint32_t enterCritical(void);

/* Ends a critical section. `saved` is what the matching `enterCritical` returned.
 *
 * Context: anywhere. Never blocks.
 * Faults: `wrong context` if it would unmask interrupts in a handler, or while a spinlock is
 * held. */
void exitCritical(uint32_t saved);

OS_END_C_

#endif
