/* Interrupts, for the rest of the kernel and for drivers. */
#ifndef OS_KERNEL_IRQ_H
#define OS_KERNEL_IRQ_H

#include <kernel/core.h>
#include <kernel/interrupt.h>

extern const OsRoutine_t os_handlers_start[], os_handlers_end[];

/* Makes a driver's handler serve its line, on the caller's core, so that an interrupt disturbs only
 * the core that waits for it. Returns false, and does nothing, if the application has its own. A
 * driver's `core` is 0. */
bool os_attach_driver(const OsRoutine_t *driver);

/* With interrupts masked. */
void os_enable_line(int line, bool enabled);

void os_software_interrupt(OsCore_t *core);
void os_line_interrupt(OsCore_t *core);

/* As the handler. The way out of an interrupt forgets the routine, and checks that it has kept no
 * spinlock. */
ARCH_INLINE void os_run_routine(OsCore_t *core, const OsRoutine_t *routine)
{
    core->routine = routine;
    routine->run();
}

#endif
