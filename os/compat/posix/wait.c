/* Timeouts, and leaving an object. wait.h describes each call. */
#include <compat/posix/wait.h>
#include <kernel/clock.h>
#include <sys/time.h>

enum { NS_PER_US = 1000, NS_PER_SECOND = 1000000000 };

/* Long enough for a woken thread of the same core to get out of its wait. */
#define POLL_NS (2000 * (Time_t)NS_PER_SECOND / SOC_CLOCK_HZ)

static bool is_valid(const struct timespec *time)
{
    return time && time->tv_nsec >= 0 && time->tv_nsec < NS_PER_SECOND;
}

/* More than 584 years is FOREVER. */
static Time_t to_ns(const struct timespec *time)
{
    if (time->tv_sec < 0)
        return 0;
    if ((Time_t)time->tv_sec >= FOREVER / NS_PER_SECOND)
        return FOREVER;
    return (Time_t)time->tv_sec * NS_PER_SECOND + (Time_t)time->tv_nsec;
}

/* The calendar is `gettimeofday`'s. It is read before the kernel's clock, so no wait ends early. */
bool os_timeout_of(clockid_t clock, const struct timespec *when, Time_t *time)
{
    if (!is_valid(when))
        return false;
    *time = to_ns(when);
    if (clock != CLOCK_REALTIME || *time == FOREVER)
        return clock == CLOCK_MONOTONIC || clock == CLOCK_REALTIME;
    struct timeval calendar;
    if (gettimeofday(&calendar, NULL))
        return false;
    Time_t now = to_ns(&(struct timespec){calendar.tv_sec, calendar.tv_usec * NS_PER_US});
    *time = *time > now ? getTimeAfter(*time - now) : 0;
    return true;
}

bool os_timeout_after(const struct timespec *duration, Time_t *time)
{
    if (!is_valid(duration) || duration->tv_sec < 0)
        return false;
    *time = getTimeAfter(to_ns(duration));
    return true;
}

int os_await_users(const OsQueue_t *queue, const uintptr_t *users)
{
    while (ARCH_READ(*users)) {
        if (ARCH_READ(queue->first) || !arch_is_unmasked())
            return EBUSY;
        sleepFor(POLL_NS);
    }
    arch_fence();
    return 0;
}
