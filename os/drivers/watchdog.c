/* The watchdog. Each feed is recorded, so that a fault's report can say who fed it last. */
#include <drv/watchdog.h>
#include <kernel/driver.h>

static bool started;

static void feed(const void *caller)
{
    uintptr_t saved = arch_mask();
    os_driver_note_feeder(caller);
    os_board_feed_watchdog(getCoreId());
    arch_restore(saved);
}

void watchdogStart(Time_t ns)
{
    OS_CHECK(ns && ns <= OS_WATCHDOG_MAX_NS, OS_BAD_ARGUMENT);
    os_board_set_watchdog((ns + 1023) / 1024);
    ARCH_WRITE(started, true);
    feed(__builtin_return_address(0));
}

void watchdogFeed(void)
{
    if (ARCH_READ(started))
        feed(__builtin_return_address(0));
}
