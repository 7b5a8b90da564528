/* Routes a line to each core in turn, feeds the watchdog, and then lets it fire. */
#include "bare.h"

#define ROUTE(line)  WORD(SOC_SYSCTL_BASE + SOC_SYSCTL_IRQ_ROUTE + 4 * (line))
#define ACTIVE(core) WORD(SOC_SYSCTL_BASE + SOC_SYSCTL_IRQ_ACTIVE + 4 * ((core)-1))

enum { PERIOD = 10, TICK_NS = 1024 };

volatile uint32_t fed_at;

static void test_routing(void)
{
    CHECK(SYSCTL(IRQ_PENDING) == 0);
    UART(IER) = SOC_UART_IER_TX;
    CHECK(SYSCTL(IRQ_PENDING) == 1 << SOC_IRQ_UART);
    for (uint32_t to = 0; to <= OS_CORES + 1; to++) {
        ROUTE(SOC_IRQ_UART) = to;
        CHECK(ROUTE(SOC_IRQ_UART) == to && interrupt_pending() == (to == 1));
        for (uint32_t core = 1; core <= OS_CORES; core++)
            CHECK(ACTIVE(core) == (core == to ? 1 << SOC_IRQ_UART : 0));
    }
}

static void test(void)
{
    CHECK(SYSCTL(CORES) == OS_CORES);
    CHECK(REFUSED(BYTE(SOC_SYSCTL_BASE + SOC_SYSCTL_EXIT) = 1));
    CHECK(REFUSED(WORD(SOC_SYSCTL_BASE + SOC_SYSCTL_IRQ_PENDING + 4)));
    CHECK(REFUSED(WORD(SOC_DMA_BASE + SOC_DMA_WINDOW)));
    CHECK(REFUSED(WORD(SOC_USER_BASE)));
    test_routing();

    SYSCTL(STOP) = 2;
    SYSCTL(STOP) = 8;
    CHECK(SYSCTL(STOP) == 10);

    SYSCTL(WATCHDOG_PERIOD) = PERIOD;
    for (int round = 0; round < 5; round++) {
        SYSCTL(WATCHDOG_FEED) = 1;
        pause_until(now() + (PERIOD - 1) * TICK_NS);
    }
    SYSCTL(WATCHDOG_FEED) = 0;
    pause_until(now() + 3 * PERIOD * TICK_NS);
    fed_at = now();
    SYSCTL(WATCHDOG_FEED) = 1;
    pause_until(now() + 3 * PERIOD * TICK_NS);
}
