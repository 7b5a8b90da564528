/* Skips the cycles in which nothing changes but the counts of time. */
#pragma once

#include <stdint.h>

/* A timer, a pin or an interrupt line takes fewer cycles than this to wake a core. So a chip that
 * has been idle for as long stays idle until the next event, and a jump stops as far before it. */
enum { IDLE_MARGIN = 8 };

/* The cycle in which a timer or the watchdog is next due, or NEVER. */
uint64_t idle_next_alarm(void);

/* Moves time on by at most this many cycles. `idle_next_alarm` must come just before. */
void idle_skip(uint64_t cycles);
