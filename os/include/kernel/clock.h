/* Time and sleep.
 *
 * All cores share one clock, which counts nanoseconds since reset. No wait ends early. */
#ifndef OS_KERNEL_CLOCK_H
#define OS_KERNEL_CLOCK_H

#include <kernel/base.h>

OS_BEGIN_C_

/* Reads the clock.
 *
 * Context: anywhere. Never blocks.
 * Returns: nanoseconds since reset. */
Time_t getTime(void);

/* Reads the clock, as `getTime` does, and stores the result in `*time`.
 *
 * Context: anywhere. Never blocks.
 * Faults: `bad argument` if `time` is `NULL`. */
void getCurrentTime(Time_t *time);

/* Gives the length of a second.
 *
 * Context: anywhere. Never blocks.
 * Returns: 1,000,000,000. */
Time_t getOneSecond(void);

/* Says when the scheduler started, which is one instant on all cores. Periodic tasks are released
 * relative to it.
 *
 * Context: anywhere. Never blocks.
 * Returns: that time, or 0 in start-up code. */
Time_t getStartTime(void);

/* Turns the duration `ns` into an absolute time, for an `...Until` call.
 *
 * Context: anywhere. Never blocks.
 * Returns: now plus `ns`, or `FOREVER` if that overflows. */
Time_t getTimeAfter(Time_t ns);

/* Sleeps until `time`. If that has passed, it returns at once and yields to no other task.
 *
 * Context: a task with interrupts unmasked. May block. As a try: anywhere. */
void sleepUntil(Time_t time);

/* Sleeps for `ns` nanoseconds. With 0, it returns at once and yields to no other task.
 *
 * Context: a task with interrupts unmasked. May block. As a try: anywhere. */
void sleepFor(Time_t ns);

/* Keeps the core busy for `ns` nanoseconds, as a stand-in for real work. Time spent in handlers and
 * in other tasks does not count.
 *
 * Context: anywhere. Never blocks. */
void burnFor(Time_t ns);

OS_END_C_

#endif
