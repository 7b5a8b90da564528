/* Time, in nanoseconds since reset. All cores share one clock, and no wait ends early. */
#ifndef OS_KERNEL_CLOCK_H
#define OS_KERNEL_CLOCK_H

#include <kernel/base.h>

OS_BEGIN_C_

/* Anywhere. */
Time_t getTime(void);
void getCurrentTime(Time_t *time);
Time_t getOneSecond(void);

/* When the scheduler started on all cores; 0 in start-up code. Anywhere. */
Time_t getStartTime(void);

/* The time `ns` from now, or FOREVER if that is past the end of the clock. Anywhere. */
Time_t getTimeAfter(Time_t ns);

/* Blocks. With a time that has passed they return at once, and give way to nobody. */
void sleepUntil(Time_t time);
void sleepFor(Time_t ns);

/* Keeps the core busy for `ns`, not counting time in handlers and other tasks. Anywhere. */
void burnFor(Time_t ns);

OS_END_C_

#endif
