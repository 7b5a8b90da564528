/* Every way to sleep and wake: naps of each length up to well past the margin of a jump, timers
 * that fall due together, an input edge, a rewritten `mtime` and the watchdog. What the cores
 * compute depends on the clock and on the order in which they reach the bus. */
#include "each_core.h"

static volatile uint32_t mixed = 1;

static void note_waking(uint32_t hart)
{
    mixed = mixed * 31 + CSR(mcycle) + CSR(time);
    GPIO(TOGGLE) = 1u << hart;
}

__attribute__((aligned(4))) static void on_watchdog(void)
{
    note_waking(0);
    SYSCTL(EXIT) = 0;
}

void run(uint32_t hart)
{
    for (uint32_t round = 1; round <= 60; round++) {
        sleep_until(round * 20000ull + hart * round * 7);
        note_waking(hart);
        sleep_until(CSR(time) + 500 + round * 17ull);
        note_waking(hart);
        if (round % 16 == hart)
            put((uint8_t)('a' + hart));
    }
    if (hart != 0)
        return;

    GPIO(RISE_ENABLE) = 1;
    WORD(SOC_SYSCTL_BASE + SOC_SYSCTL_IRQ_ROUTE + 4 * SOC_IRQ_GPIO) = 1;
    wait_for(EXTERNAL);
    note_waking(hart);

    WORD(SOC_CLINT_BASE + SOC_CLINT_MTIME) = UINT32_MAX - 30000;
    sleep_until((1ull << 32) + 30000);
    note_waking(hart);

    __asm__ volatile("csrw mtvec, %0" ::"r"(on_watchdog));
    SYSCTL(WATCHDOG_PERIOD) = 50;
    SYSCTL(WATCHDOG_FEED) = 1;
}
