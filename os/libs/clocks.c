/* POSIX's clocks and sleeps, on the kernel's. None calls another by its public name, since an
 * application's own function of that name may be anything. */
#include <boards/board.h>
#include <errno.h>
#include <kernel/clock.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>

#define WEAK __attribute__((weak))

enum { NS_PER_US = 1000, NS_PER_SECOND = 1000000000 };

static int fail(int error)
{
    errno = error;
    return -1;
}

static bool is_clock(clockid_t clock)
{
    return clock == CLOCK_REALTIME || clock == CLOCK_MONOTONIC;
}

static bool is_fraction(long ns)
{
    return ns >= 0 && ns < NS_PER_SECOND;
}

static bool is_valid(const struct timespec *time)
{
    return time->tv_sec >= 0 && is_fraction(time->tv_nsec);
}

/* More than 584 years is FOREVER. */
static Time_t to_ns(const struct timespec *time)
{
    if ((Time_t)time->tv_sec >= FOREVER / NS_PER_SECOND)
        return FOREVER;
    return (Time_t)time->tv_sec * NS_PER_SECOND + (Time_t)time->tv_nsec;
}

/* The calendar is `gettimeofday`'s, so that an application's own sets every clock of the day. */
static int read_calendar(struct timespec *time)
{
    struct timeval now;
    if (gettimeofday(&now, NULL))
        return -1;
    *time = (struct timespec){.tv_sec = now.tv_sec, .tv_nsec = now.tv_usec * NS_PER_US};
    return 0;
}

WEAK int clock_gettime(clockid_t clock, struct timespec *time)
{
    if (clock != CLOCK_MONOTONIC)
        return clock == CLOCK_REALTIME ? read_calendar(time) : fail(EINVAL);
    Time_t now = getTime();
    time->tv_sec = (time_t)(now / NS_PER_SECOND);
    time->tv_nsec = (long)(now - (Time_t)time->tv_sec * NS_PER_SECOND);
    return 0;
}

WEAK int timespec_get(struct timespec *time, int base)
{
    return base == TIME_UTC && !read_calendar(time) ? base : 0;
}

WEAK int clock_getres(clockid_t clock, struct timespec *step)
{
    if (!is_clock(clock))
        return fail(EINVAL);
    long cycle = (NS_PER_SECOND + SOC_CLOCK_HZ - 1) / SOC_CLOCK_HZ;
    long tick = BOARD_NS_PER_TICK > 1 ? BOARD_NS_PER_TICK : cycle;
    if (step)
        *step = (struct timespec){.tv_nsec = clock == CLOCK_REALTIME ? NS_PER_US : tick};
    return 0;
}

/* No signal ends a sleep, so none has time left to report. */

WEAK int clock_nanosleep(clockid_t clock, int flags, const struct timespec *time,
                         struct timespec *left)
{
    (void)left;
    if (!is_clock(clock))
        return EINVAL;
    if (!is_valid(time)) /* a moment before reset has passed */
        return flags & TIMER_ABSTIME && is_fraction(time->tv_nsec) ? 0 : EINVAL;
    Time_t ns = to_ns(time);
    struct timespec now;
    if (!(flags & TIMER_ABSTIME))
        sleepFor(ns);
    else if (clock == CLOCK_MONOTONIC || ns == FOREVER)
        sleepUntil(ns);
    else if (read_calendar(&now))
        return EINVAL;
    else if (ns > to_ns(&now))
        sleepFor(ns - to_ns(&now));
    return 0;
}

WEAK int nanosleep(const struct timespec *time, struct timespec *left)
{
    (void)left;
    if (!is_valid(time))
        return fail(EINVAL);
    sleepFor(to_ns(time));
    return 0;
}

WEAK int usleep(useconds_t us)
{
    sleepFor(OS_US(us));
    return 0;
}

WEAK unsigned sleep(unsigned seconds)
{
    sleepFor((Time_t)seconds * NS_PER_SECOND);
    return 0;
}
