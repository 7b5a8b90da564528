/* The inline part of boards/board.h, for the chip of this project. */
#ifndef OS_BOARD_INLINE_H
#define OS_BOARD_INLINE_H

#include <boards/common/banks.h>
#include <boards/common/clint.h>
#include <boards/common/uart_16550.h>
#include <soc/map.h>

#define BOARD_CLOCK_HZ     SOC_CLOCK_HZ
#define BOARD_CONSOLE_BAUD SOC_BAUD

/* The core's own exceptions, for arch/riscv/exception.c. */
#define BOARD_CAUSE_STACK_OVERFLOW SOC_CAUSE_STACK_OVERFLOW
#define BOARD_CAUSE_WATCHDOG       SOC_CAUSE_WATCHDOG

/* The write itself ends another core's `wrs.nto`. */
ARCH_INLINE void os_board_notify_waiters(void)
{
}

/* The core puts this tag on each of its bus cycles. */
ARCH_INLINE void os_board_set_bus_priority(unsigned priority)
{
    CSR_WRITE(SOC_CSR_TAG, priority);
}

#if BOARD_HAS_FAST_IRQ
/* Adding the base with `|` keeps the register's offset apart, as the store's. */
ARCH_INLINE void os_board_ring_doorbell(unsigned index)
{
    arch_fence();
    *(volatile uint32_t *)((SOC_CLINT_BASE | index * sizeof(uint32_t)) + SOC_CLINT_DOORBELL) = 0;
    arch_fence();
}

ARCH_INLINE void os_board_set_irq_vector(int line, const OsCallback_t *handler)
{
    SOC_SYSCTL(IRQ_VECTOR)[line] = (uintptr_t)handler;
}
#endif

ARCH_INLINE void os_board_enable_source(int line)
{
    if (line == SOC_IRQ_UART)
        os_board_console_listen(true);
    if (line == SOC_IRQ_GPIO)
        os_board_select_edges(UINT32_MAX);
}

#endif
