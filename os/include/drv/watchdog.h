/* The watchdog: a `watchdog` fault unless it is fed in time, even with interrupts masked. */
#ifndef OS_DRV_WATCHDOG_H
#define OS_DRV_WATCHDOG_H

#include <kernel/base.h>

/* About 73 minutes. */
#define OS_WATCHDOG_MAX_NS (1024ULL * UINT32_MAX)

OS_BEGIN_C_

/* Starts it, or changes its period. The fault comes on the core that fed it last, never early and
 * at most 2 us late. Anywhere. 0, or more than OS_WATCHDOG_MAX_NS, is a `bad argument`. */
void watchdogStart(Time_t ns);

/* Starts the period again; before `watchdogStart` it does nothing. Anywhere. */
void watchdogFeed(void);

OS_END_C_

#endif
