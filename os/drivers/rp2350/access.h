/* Access to the RP2350's registers, and the short sequences that its board and drivers share. It
 * follows the processor's port, which comes with kernel/driver.h and with boards/board.h. */
#ifndef OS_DRIVERS_RP2350_ACCESS_H
#define OS_DRIVERS_RP2350_ACCESS_H

#include <drivers/rp2350/registers.h>
#include <soc/settings.h>

#define RP(address)       (*(volatile uint32_t *)(uintptr_t)(address))
#define RP_SET(address)   RP((address) + RP_ALIAS_SET)
#define RP_CLEAR(address) RP((address) + RP_ALIAS_CLEAR)

/* Returns once the last write to the SIO has reached `mip`. The write ends a cycle after its
 * instruction, the SIO's outputs are registers, and so are the core's interrupt inputs. */
ARCH_INLINE void rp_await_sio(void)
{
    (void)RP(RP_SOFTIRQ);
    (void)RP(RP_SOFTIRQ);
    arch_fence();
}

/* 7.5.2. The blocks' clocks must run. */
ARCH_INLINE void rp_end_reset(uint32_t blocks)
{
    RP_CLEAR(RP_RESET) = blocks;
    while (~RP(RP_RESET_DONE) & blocks)
        ;
}

ARCH_INLINE bool rp_is_locked(unsigned lock)
{
    return RP(RP_SPINLOCK_ST) >> lock & 1;
}

/* Masks interrupts, and claims a spinlock of the SIO (3.1.4). It is for a few accesses, under which
 * no other lock is taken. Once the run is ending it does not wait, since the holder may have
 * faulted.
 */
ARCH_INLINE uintptr_t rp_lock(unsigned lock)
{
    uintptr_t saved = arch_mask();
    while (!RP(RP_SPINLOCK(lock)) && !rp_is_locked(RP_LOCK_END))
        ;
    arch_fence();
    return saved;
}

ARCH_INLINE void rp_unlock(unsigned lock, uintptr_t saved)
{
    arch_fence();
    RP(RP_SPINLOCK(lock)) = 0;
    arch_restore(saved);
}

/* A UART's divisor for the nearest rate, in 64ths, from 1 to 65,535 (12.1.7.1). */
ARCH_INLINE uint32_t rp_uart_divisor(uint32_t baud)
{
    uint32_t divisor = (8U * SOC_CLOCK_HZ / baud + 1) / 2;
    return divisor < 64 ? 64 : divisor > 64 * 65535 ? 64 * 65535 : divisor;
}

/* For 8 data bits and the RP_UART_LCR_H bits of `format`. The divisor counts from the write to
 * LCR_H on, and that must come while the UART is off (12.1.7, 12.1.8). */
ARCH_INLINE void rp_set_uart(unsigned unit, uint32_t baud, uint32_t format)
{
    uintptr_t uart = RP_UART(unit);
    RP(uart + RP_UART_CR) = 0;
    RP(uart + RP_UART_IBRD) = rp_uart_divisor(baud) / 64;
    RP(uart + RP_UART_FBRD) = rp_uart_divisor(baud) % 64;
    RP(uart + RP_UART_LCR_H) = RP_UART_LCR_H_8_BITS | RP_UART_LCR_H_FEN | format;
    RP(uart + RP_UART_CR) = RP_UART_CR_UARTEN | RP_UART_CR_TXE | RP_UART_CR_RXE;
}

/* Its pins come first: with none, RX is low, and the receiver takes that for a start bit. Both pads
 * were pulled down until then, so the lines get 10 us to rise and to show that they are idle. */
ARCH_INLINE void rp_start_uart(unsigned unit, uint32_t baud, uint32_t format)
{
    for (uint32_t start = RP(RP_MTIME); RP(RP_MTIME) - start < SOC_CLOCK_HZ / 100000;)
        ;
    rp_end_reset(RP_RESET_UART(unit));
    RP(RP_UART(unit) + RP_UART_IFLS) = RP_UART_IFLS_EIGHTHS;
    rp_set_uart(unit, baud, format);
}

#endif
