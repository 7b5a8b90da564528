/* The inline part of boards/board.h, for the Pico 2. Numbers in brackets are sections of the
 * RP2350's data sheet, and those with an E are its errata. */
#ifndef OS_BOARD_INLINE_H
#define OS_BOARD_INLINE_H

#include <boards/common/banks.h>
#include <drivers/rp2350/access.h>
#include <soc/map.h>
#include <soc/pico2.h>

#define BOARD_CLOCK_HZ     SOC_CLOCK_HZ
#define BOARD_CONSOLE_BAUD SOC_BAUD

/* For arch/riscv/exception.c. Hazard3 raises neither. */
#define BOARD_CAUSE_STACK_OVERFLOW SOC_CAUSE_STACK_OVERFLOW
#define BOARD_CAUSE_WATCHDOG       SOC_CAUSE_WATCHDOG

Time_t os_board_read_time(void);
void os_board_write_alarm(Time_t when);
void os_board_launch_second_core(void (*entry)(void));
void _start(void);

ARCH_INLINE Time_t os_board_now(void)
{
    return os_board_read_time();
}

ARCH_INLINE uint32_t os_board_now_low(void)
{
    return (uint32_t)os_board_read_time();
}

ARCH_INLINE void os_board_set_alarm(Time_t when)
{
    os_board_write_alarm(when);
}

/* 3.8.4.2.1. */
ARCH_INLINE void os_board_send_ipi(const struct OsCore *core)
{
    arch_fence();
    RP(RP_SOFTIRQ) = RP_SOFTIRQ_SET(os_board_index_of(core));
    rp_await_sio();
}

ARCH_INLINE void os_board_clear_ipi(const struct OsCore *core)
{
    RP(RP_SOFTIRQ) = RP_SOFTIRQ_CLEAR(os_board_index_of(core));
    arch_fence();
}

/* `h3.block` sleeps until either core's `h3.unblock` or an interrupt, even a masked one. An unblock
 * that comes early is kept (3.4, 3.8.6.3). */
ARCH_INLINE void os_board_pause(unsigned polls)
{
    (void)polls;
    __asm__ volatile("slt x0, x0, x0" : : : "memory");
}

ARCH_INLINE void os_board_notify_waiters(void)
{
    arch_fence();
    __asm__ volatile("slt x0, x0, x1" : : : "memory");
}

ARCH_INLINE void pico2_set_urgent(uint32_t managers, unsigned priority)
{
    RP(RP_BUS_PRIORITY + (priority >= PICO2_URGENT_PRIORITY ? RP_ALIAS_SET : RP_ALIAS_CLEAR)) =
        managers;
}

/* The crossbar has two levels (2.1.1). They hold for SRAM, but not for peripherals (E27). */
ARCH_INLINE void os_board_set_bus_priority(unsigned priority)
{
    pico2_set_urgent(RP_BUS_PRIORITY_PROC0 << 4 * arch_core_index(), priority);
}

ARCH_INLINE void os_board_release_core(const struct OsCore *core)
{
    os_board_launch_second_core(_start);
    os_board_send_ipi(core);
}

ARCH_INLINE void os_board_enable_source(int line)
{
    if (line == SOC_IRQ_UART)
        os_board_console_listen(true);
    if (line == SOC_IRQ_GPIO)
        os_board_select_edges(UINT32_MAX);
}

/* The console is UART0, a PL011 (12.1). */
#define PICO2_CONSOLE(name) RP(RP_UART(0) + RP_UART_##name)

ARCH_INLINE bool os_board_console_can_write(void)
{
    return !(PICO2_CONSOLE(FR) & RP_UART_FR_TXFF);
}

/* The flag promises room for only one byte. If the other core has taken that, this waits for the
 * next, for one byte's time at most. */
ARCH_INLINE void os_board_console_write(char byte)
{
    uintptr_t saved = rp_lock(RP_LOCK_CONSOLE);
    while (!os_board_console_can_write())
        ;
    PICO2_CONSOLE(DR) = (uint8_t)byte;
    rp_unlock(RP_LOCK_CONSOLE, saved);
}

ARCH_INLINE bool os_board_console_can_read(void)
{
    return !(PICO2_CONSOLE(FR) & RP_UART_FR_RXFE);
}

ARCH_INLINE uint8_t os_board_console_read(void)
{
    return (uint8_t)PICO2_CONSOLE(DR);
}

/* Four bytes interrupt, and fewer do after a silence of 32 bits (12.1.6.2, 12.1.6.4). */
ARCH_INLINE void os_board_console_listen(bool on)
{
    PICO2_CONSOLE(IMSC) = on ? RP_UART_INT_RX | RP_UART_INT_RT : 0;
}

ARCH_INLINE void os_board_console_drain(void)
{
    while (PICO2_CONSOLE(FR) & RP_UART_FR_BUSY)
        ;
}

/* One channel of the DMA (12.6). The PMP does not bind it, so it gets only copies within SRAM that
 * spare `rom`. */
#define PICO2_COPIES(name) RP(RP_DMA_CHANNEL(RP_DMA_FOR_COPIES) + RP_DMA_##name)

ARCH_INLINE bool pico2_lies_in(const void *start, size_t bytes, uintptr_t low, uintptr_t high)
{
    return (uintptr_t)start >= low && (uintptr_t)start <= high && bytes <= high - (uintptr_t)start;
}

ARCH_INLINE bool os_board_dma_reaches(const void *to, const void *from, size_t bytes)
{
    extern const char os_rom_start[];
    return pico2_lies_in(from, bytes, BOARD_BANKS_BASE, RP_SRAM_END) &&
           (pico2_lies_in(to, bytes, BOARD_BANKS_BASE, (uintptr_t)os_rom_start) ||
            pico2_lies_in(to, bytes, BOARD_BANKS_BASE + BOARD_BANKS_STRIDE, RP_SRAM_END));
}

ARCH_INLINE void os_board_dma_set_priority(unsigned priority)
{
    pico2_set_urgent(RP_BUS_PRIORITY_DMA, priority);
}

ARCH_INLINE void os_board_dma_aim(void *to, const void *from)
{
    PICO2_COPIES(READ_ADDR) = (uintptr_t)from;
    PICO2_COPIES(WRITE_ADDR) = (uintptr_t)to;
}

/* In the widest units that suit both addresses and the length (12.6.2.1.1). */
ARCH_INLINE void os_board_dma_start(size_t bytes)
{
    uint32_t bits = PICO2_COPIES(READ_ADDR) | PICO2_COPIES(WRITE_ADDR) | bytes;
    uint32_t size = bits & 1 ? 0 : bits & 2 ? 1 : 2;
    PICO2_COPIES(TRANS_COUNT) = bytes >> size;
    arch_fence();
    PICO2_COPIES(CTRL_TRIG) = RP_DMA_CTRL_EN | RP_DMA_CTRL_SIZE(size) | RP_DMA_CTRL_INCR_READ |
                              RP_DMA_CTRL_INCR_WRITE | RP_DMA_CTRL_CHAIN_TO(RP_DMA_FOR_COPIES) |
                              RP_DMA_CTRL_TREQ(RP_DREQ_ALWAYS);
}

/* No access to SRAM fails. */
#define BOARD_DMA_DONE   (1U << RP_DMA_FOR_COPIES)
#define BOARD_DMA_FAILED 0

ARCH_INLINE uint32_t os_board_dma_status(void)
{
    return RP(RP_DMA_INTR);
}

ARCH_INLINE void os_board_dma_clear_status(void)
{
    RP(RP_DMA_INTR) = BOARD_DMA_DONE;
}

#endif
