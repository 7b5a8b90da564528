/* The watchdog.
 *
 * Unless it is fed in time it causes a `watchdog` fault, even with interrupts masked. */
#ifndef OS_DRV_WATCHDOG_H
#define OS_DRV_WATCHDOG_H

#include <kernel/base.h>

/* The watchdog's longest period, about 73 minutes. */
#define OS_WATCHDOG_MAX_NS (1024ULL * UINT32_MAX)

OS_BEGIN_C_

/* Starts the watchdog with a period of `ns`, or changes its period. If a period passes with no
 * `watchdogFeed`, the fault comes on the core that fed it last, never early and at most 2 us late.
 *
 * Context: anywhere. Never blocks.
 * Faults: `bad argument` if `ns` is 0 or above `OS_WATCHDOG_MAX_NS`. */
void watchdogStart(Time_t ns);

/* Starts the watchdog's period again. Before `watchdogStart` it does nothing.
 *
 * Context: anywhere. Never blocks. */
void watchdogFeed(void);

OS_END_C_

#endif
