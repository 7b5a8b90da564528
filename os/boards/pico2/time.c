/* Time and the alarm. `mtime` counts the cycles of clk_sys, which are no whole number of
 * nanoseconds: PICO2_TICKS of them take PICO2_NS. Both ways, the arithmetic is exact. */
#include <boards/pico2/pico2.h>

/* Divides `*number` by a constant, and leaves the remainder there. `divu` would take 18 cycles. The
 * reciprocal is rounded down, which makes the estimate 1 too small at worst. */
ARCH_INLINE uint32_t divide(uint32_t *number, uint32_t over)
{
    uint32_t estimate = *number * ((1ULL << 32) / over) >> 32;
    *number -= estimate * over;
    if (*number < over)
        return estimate;
    *number -= over;
    return estimate + 1;
}

/* (value * times + bias) / over, for factors up to 1,000: long division, in digits of 32, 16 and 16
 * bits, so that nothing overflows unless the result does. */
ARCH_INLINE uint64_t scale(uint64_t value, uint32_t times, uint32_t over, uint32_t bias)
{
    uint32_t rest = value >> 32;
    uint64_t quotient = (uint64_t)divide(&rest, over) << 32;
    rest = rest << 16 | (uint32_t)value >> 16;
    quotient |= divide(&rest, over) << 16;
    rest = rest << 16 | (uint16_t)value;
    quotient |= divide(&rest, over);
    rest = rest * times + bias;
    return quotient * times + divide(&rest, over);
}

/* The high word may step between the reads (3.1.8). */
Time_t os_board_read_time(void)
{
    uint32_t high, low;
    do {
        high = RP(RP_MTIMEH);
        low = RP(RP_MTIME);
    } while (high != RP(RP_MTIMEH));
    return scale((uint64_t)high << 32 | low, PICO2_NS, PICO2_TICKS, 0);
}

/* The first tick whose time is not before `when`. Each core has its own `mtimecmp` at this address,
 * and no value on the way is below the new one (3.1.8). */
void os_board_write_alarm(Time_t when)
{
    uint64_t ticks =
        when == FOREVER ? UINT64_MAX : scale(when, PICO2_TICKS, PICO2_NS, PICO2_NS - 1);
    RP(RP_MTIMECMP) = UINT32_MAX;
    RP(RP_MTIMECMPH) = ticks >> 32;
    RP(RP_MTIMECMP) = ticks;
    rp_await_sio();
}
