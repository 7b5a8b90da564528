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

/* The engine finds out by itself, with a bus error. */
ARCH_INLINE bool os_board_dma_reaches(const void *to, const void *from, size_t bytes)
{
    (void)to;
    (void)from;
    (void)bytes;
    return true;
}

ARCH_INLINE void os_board_dma_set_priority(unsigned priority)
{
    *SOC_DMA(TAG) = priority;
}

ARCH_INLINE void os_board_dma_aim(void *to, const void *from)
{
    *SOC_DMA(SOURCE) = (uintptr_t)from;
    *SOC_DMA(TARGET) = (uintptr_t)to;
}

ARCH_INLINE void os_board_dma_start(size_t bytes)
{
    *SOC_DMA(START) = bytes;
}

#define BOARD_DMA_DONE   SOC_DMA_STATUS_DONE
#define BOARD_DMA_FAILED SOC_DMA_STATUS_FAILED

ARCH_INLINE uint32_t os_board_dma_status(void)
{
    return *SOC_DMA(STATUS);
}

ARCH_INLINE void os_board_dma_clear_status(void)
{
    *SOC_DMA(STATUS) = 0;
}

#endif
