/* Time, the alarm and the IPI on a RISC-V board that has the `time` CSR and a CLINT. The CLINT is
 * at BOARD_CLINT_BASE, and ticks every BOARD_NS_PER_TICK nanoseconds. Cores lie as in banks.h. */
#ifndef OS_BOARDS_COMMON_CLINT_H
#define OS_BOARDS_COMMON_CLINT_H

#include <arch/port.h>

/* The offsets of hart 0's registers. The other harts' follow. */
enum { CLINT_MSIP = 0x0000, CLINT_MTIMECMP = 0x4000 };

ARCH_INLINE uint32_t os_board_now_low(void)
{
    return CSR_READ(time) * BOARD_NS_PER_TICK;
}

ARCH_INLINE Time_t os_board_now(void)
{
    uint32_t high, low;
    do {
        high = CSR_READ(timeh);
        low = CSR_READ(time);
    } while (high != CSR_READ(timeh));
    return ((Time_t)high << 32 | low) * BOARD_NS_PER_TICK;
}

/* This core's `mtimecmp`: the low word, then the high one. */
ARCH_INLINE volatile uint32_t *os_board_mtimecmp(void)
{
    return (volatile uint32_t *)(BOARD_CLINT_BASE + CLINT_MTIMECMP) + 2 * arch_core_index();
}

/* Interrupts are masked, so the value between the two writes does no harm. */
ARCH_INLINE void os_board_set_alarm(Time_t when)
{
    uint64_t ticks = when;
    if (BOARD_NS_PER_TICK > 1 && when != FOREVER)
        ticks = when / BOARD_NS_PER_TICK + (when % BOARD_NS_PER_TICK != 0);
    volatile uint32_t *alarm = os_board_mtimecmp();
    alarm[0] = ticks;
    alarm[1] = ticks >> 32;
}

/* A core's `msip`, straight from the address of its state: a shift turns the banks' stride into
 * one word. Adding the base with `|` keeps the last term apart, as the store's offset. */
ARCH_INLINE volatile uint32_t *clint_msip(const struct OsCore *core)
{
    enum { SCALE = BOARD_BANKS_STRIDE / sizeof(uint32_t), BASE = BOARD_CLINT_BASE + CLINT_MSIP };
    _Static_assert(BASE % (UINTPTR_MAX / SCALE + 1) == 0, "the CLINT is not aligned");
    return (volatile uint32_t *)(BASE | (uintptr_t)core / SCALE) -
           BOARD_BANKS_BASE / BOARD_BANKS_STRIDE;
}

ARCH_INLINE void os_board_send_ipi(const struct OsCore *core)
{
    arch_fence();
    *clint_msip(core) = 1;
}

ARCH_INLINE void os_board_clear_ipi(const struct OsCore *core)
{
    *clint_msip(core) = 0;
    arch_fence();
}

/* Every hart runs from reset, and all but the first wait in start.S for an IPI. */
ARCH_INLINE void os_board_release_core(const struct OsCore *core)
{
    os_board_send_ipi(core);
}

#endif
