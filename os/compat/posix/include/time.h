/* The C library's <time.h>, with Linux's other clocks. Nothing here slews a clock or suspends the
 * machine, so each is one of the two that there are. */
#pragma GCC system_header

#include_next <time.h>

#if !defined(OS_POSIX_TIME_H) && __POSIX_VISIBLE >= 199309
#define OS_POSIX_TIME_H

#undef CLOCK_BOOTTIME
#undef CLOCK_BOOTTIME_ALARM
#undef CLOCK_MONOTONIC_COARSE
#undef CLOCK_MONOTONIC_RAW
#undef CLOCK_REALTIME_ALARM
#undef CLOCK_REALTIME_COARSE

#define CLOCK_BOOTTIME         CLOCK_MONOTONIC
#define CLOCK_MONOTONIC_COARSE CLOCK_MONOTONIC
#define CLOCK_MONOTONIC_RAW    CLOCK_MONOTONIC
#define CLOCK_REALTIME_COARSE  CLOCK_REALTIME

#endif
