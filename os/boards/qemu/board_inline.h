/* The inline part of boards/board.h, for QEMU's `virt` machine. It stands in for the chip, so it
 * takes the chip's settings and its numbers for interrupt lines and exceptions. */
#ifndef OS_BOARD_INLINE_H
#define OS_BOARD_INLINE_H

#include <boards/common/banks.h>
#include <boards/common/clint.h>
#include <boards/common/uart_16550.h>
#include <soc/map.h>

#define BOARD_CLOCK_HZ     SOC_CLOCK_HZ
#define BOARD_CONSOLE_BAUD SOC_BAUD

/* For arch/riscv/exception.c. QEMU raises neither. */
#define BOARD_CAUSE_STACK_OVERFLOW SOC_CAUSE_STACK_OVERFLOW
#define BOARD_CAUSE_WATCHDOG       SOC_CAUSE_WATCHDOG

/* Asks arch/riscv/port.c for `arch_doze`. */
#define BOARD_DOZE_NS 20000

/* Between two polls of a word. The core that is waited for may need this one's share of the host,
 * so a long wait sleeps. */
ARCH_INLINE void os_board_pause(unsigned polls)
{
    if (polls >= 200)
        arch_doze();
}

/* Waiters poll. */
ARCH_INLINE void os_board_notify_waiters(void)
{
}

ARCH_INLINE void os_board_set_bus_priority(unsigned priority)
{
    (void)priority;
}

ARCH_INLINE void os_board_enable_source(int line)
{
    if (line == SOC_IRQ_UART)
        os_board_console_listen(true);
    if (line == SOC_IRQ_GPIO)
        os_board_select_edges(UINT32_MAX);
}

#endif
