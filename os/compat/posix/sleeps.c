/* The sleeps of os/libs/clocks.c, as points at which a thread is cancelled or moves. They replace
 * those only in a program that cancels or moves threads. No signal ends a sleep, so none has time
 * left to report. */
#include <compat/posix/wait.h>
#include <kernel/clock.h>
#include <unistd.h>

const char os_sleeps_are_points;

static void sleep_until(Time_t time)
{
    os_cancel_point();
    if (os_cancel_is_possible())
        os_optional_cancel.sleep(time);
    else
        sleepUntil(time);
    os_cancel_point();
}

int clock_nanosleep(clockid_t clock, int flags, const struct timespec *when, struct timespec *left)
{
    (void)left;
    Time_t time;
    bool is_valid =
        flags & TIMER_ABSTIME ? os_timeout_of(clock, when, &time) : os_timeout_after(when, &time);
    if (!is_valid || (clock != CLOCK_REALTIME && clock != CLOCK_MONOTONIC))
        return EINVAL;
    sleep_until(time);
    return 0;
}

int nanosleep(const struct timespec *duration, struct timespec *left)
{
    return os_errno_result(clock_nanosleep(CLOCK_MONOTONIC, 0, duration, left));
}

int usleep(useconds_t useconds)
{
    sleep_until(getTimeAfter(OS_US(useconds)));
    return 0;
}

unsigned sleep(unsigned seconds)
{
    sleep_until(getTimeAfter(OS_MS(1000) * seconds));
    return 0;
}
