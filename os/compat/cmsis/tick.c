/* Ticks, the system timer and delays, all from the kernel's one clock. */
#include <compat/cmsis/wait.h>

/* The high half of the time times 2^64 / tick is its tick, or one less. A division of 64 bits would
 * take several times as long. */
ARCH_INLINE uint64_t divide(Time_t time, uint32_t *remainder)
{
    const uint64_t reciprocal = UINT64_MAX / OS_CMSIS_TICK_NS;
    const uint32_t above = reciprocal >> 32, below = (uint32_t)reciprocal;
    uint32_t high = time >> 32, low = (uint32_t)time;
    uint64_t middle = (uint64_t)high * below + ((uint64_t)low * below >> 32);
    uint64_t rest = (uint64_t)low * above + (uint32_t)middle;
    uint64_t tick = (uint64_t)high * above + (middle >> 32) + (rest >> 32);
    uint32_t into = low - (uint32_t)tick * OS_CMSIS_TICK_NS;
    bool is_short = into >= OS_CMSIS_TICK_NS;
    *remainder = is_short ? into - OS_CMSIS_TICK_NS : into;
    return tick + is_short;
}

uint64_t os_cmsis_tick_of(Time_t time)
{
    uint32_t into;
    return divide(time, &into);
}

Time_t os_cmsis_after(uint32_t ticks)
{
    Time_t now = os_board_now();
    uint32_t into;
    divide(now, &into);
    return now - into + (uint64_t)ticks * OS_CMSIS_TICK_NS;
}

OS_API uint32_t osKernelGetTickCount(void)
{
    return (uint32_t)os_cmsis_tick_of(os_board_now());
}

OS_API uint32_t osKernelGetTickFreq(void)
{
    return OS_TICK_FREQ;
}

/* Clock cycles. What the product loses at the top is what the count loses as it wraps. */
OS_API uint32_t osKernelGetSysTimerCount(void)
{
    const uint64_t per_ns = (((uint64_t)BOARD_CLOCK_HZ << 32) + OS_MS(500)) / OS_MS(1000);
    return os_board_now() * per_ns >> 32;
}

OS_API uint32_t osKernelGetSysTimerFreq(void)
{
    return BOARD_CLOCK_HZ;
}

static osStatus_t delay(bool is_valid, Time_t time)
{
    if (os_cmsis_in_interrupt())
        return osErrorISR;
    if (!is_valid)
        return osErrorParameter;
    if (!os_cmsis_can_wait() || ARCH_READ(os_cmsis_starter) == os_self)
        return osError;
    os_cmsis_sleep(time);
    return osOK;
}

OS_API osStatus_t osDelay(uint32_t ticks)
{
    return delay(ticks, os_cmsis_deadline(ticks));
}

OS_API osStatus_t osDelayUntil(uint32_t ticks)
{
    uint64_t now = os_cmsis_tick_of(os_board_now());
    uint32_t ahead = ticks - (uint32_t)now;
    return delay(ahead && ahead <= INT32_MAX, (now + ahead) * OS_CMSIS_TICK_NS);
}
