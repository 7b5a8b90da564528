/* Interrupt handlers and critical sections. */
#ifndef OS_KERNEL_INTERRUPT_H
#define OS_KERNEL_INTERRUPT_H

#include <kernel/base.h>
#include <kernel/task_layout.h>
#include <soc/map.h>

/* Each core has its own IRQ_SOFTWARE, which clears itself. The others are levels, which the handler
 * must clear at the device. */
#define IRQ_UART     SOC_IRQ_UART
#define IRQ_GPIO     SOC_IRQ_GPIO
#define IRQ_DMA      SOC_IRQ_DMA
#define IRQ_SOFTWARE SOC_IRQ_LINES

/* `OS_IRQ_HANDLER(name, core, source) { ... }` is enabled from the start and replaces the driver's.
 * It runs on its core's handler stack with interrupts masked, and may use every call that is marked
 * "Anywhere". A second handler for the same source is a `bad argument` fault at boot. */
#define OS_IRQ_HANDLER(name, core, source)                                                       \
    OS_REQUIRE_CORE_(core, "the handler " #name);                                                \
    OS_REQUIRE_((unsigned)(source) <= IRQ_SOFTWARE, "the handler " #name " has no such source"); \
    OS_ROUTINE_(".os_handlers", handler_##name, #name, core, source,                             \
                (source) == IRQ_SOFTWARE ? os_install_software_handler : os_install_line_handler)

OS_BEGIN_C_

/* Raises IRQ_SOFTWARE on a core. Raises that come before its handler starts count as one, and with
 * no handler nothing happens. Anywhere. */
void raiseInterrupt(int core);

/* A disabled source stays pending. IRQ_SOFTWARE means that of the caller's core. Anywhere. */
void enableInterrupt(int source);
void disableInterrupt(int source);

/* Masks the interrupts of this core alone, and so keeps its other tasks out; pairs nest. Against
 * other cores, use a spinlock. Anywhere. */
uint32_t enterCritical(void);
void exitCritical(uint32_t saved);

OS_END_C_

#endif
