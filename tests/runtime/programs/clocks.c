/* The clocks agree, no sleep ends early, and `clock` wraps after 2^32 microseconds.
 * run: timeout="5000s" cflags="-Wall -Werror"
 * run: board=qemu
 * run: defines="CALENDAR=1800000000" timeout="5000s"
 * run: defines="MASKED" fault="wrong context" at="masked" */
#include <assert.h>
#include <errno.h>
#include <kernel/smartos.h>
#include <sys/time.h>
#include <sys/times.h>
#include <time.h>
#include <unistd.h>

#define ON_QEMU (BOARD_NS_PER_TICK > 1)
#define SECOND  OS_MS(1000)

#ifdef CALENDAR
int gettimeofday(struct timeval *now, void *zone)
{
    (void)zone;
    Time_t us = getTime() / 1000;
    *now = (struct timeval){CALENDAR + (time_t)(us / 1000000), (suseconds_t)(us % 1000000)};
    return 0;
}
#else
#define CALENDAR 0
#endif

/* The call returns 0 after `ns`, and on the chip soon after. */
#define TAKES(ns, call)                                                     \
    do {                                                                    \
        Time_t start = getTime();                                           \
        assert((call) == 0);                                                \
        Time_t spent = getTime() - start;                                   \
        assert(spent + 1 > (ns) && (ON_QEMU || spent < (ns) + OS_US(200))); \
    } while (0)

static Time_t to_ns(struct timespec time)
{
    return (Time_t)time.tv_sec * SECOND + time.tv_nsec;
}

static int sleep_until_later(clockid_t clock)
{
    struct timespec time;
    assert(!clock_gettime(clock, &time));
    Time_t end = to_ns(time) + OS_MS(2) + OS_US(1);
    time = (struct timespec){(time_t)(end / SECOND), (long)(end % SECOND)};
    return clock_nanosleep(clock, TIMER_ABSTIME, &time, NULL);
}

static void errors(void)
{
    struct timespec bad[] = {{0, 1000000000}, {0, -1}, {-1, 0}}, good = {0, 0};
    for (int index = 0; index < 3; index++) {
        errno = 0;
        assert(clock_nanosleep(CLOCK_MONOTONIC, 0, &bad[index], NULL) == EINVAL && !errno);
        assert(nanosleep(&bad[index], NULL) == -1 && errno == EINVAL);
    }
    assert(!clock_nanosleep(CLOCK_REALTIME, TIMER_ABSTIME, &bad[2], NULL));
    assert(clock_gettime(99, &good) == -1 && clock_getres(99, &good) == -1);
    assert(clock_nanosleep(99, 0, &good, NULL) == EINVAL && !timespec_get(&good, 99));
}

OS_TASK(task, 1, 256, 1);

OS_TASKENTRY(task)
{
#ifdef MASKED
    enterCritical();
    usleep(1); /* masked */
#endif
    TAKES(0, sleep(0));
    TAKES(OS_US(1500), usleep(1500));
    TAKES(OS_MS(1), nanosleep(&(struct timespec){0, 1000000}, NULL));
    TAKES(OS_MS(1), clock_nanosleep(CLOCK_REALTIME, 0, &(struct timespec){0, 1000000}, NULL));
    TAKES(0, clock_nanosleep(CLOCK_REALTIME, TIMER_ABSTIME, &(struct timespec){0, 1}, NULL));
    TAKES(OS_MS(2), sleep_until_later(CLOCK_MONOTONIC));
    TAKES(OS_MS(2), sleep_until_later(CLOCK_REALTIME));
    errors();

    struct timespec steady, day, utc, step;
    Time_t before = getTime();
    assert(!clock_gettime(CLOCK_MONOTONIC, &steady) && !clock_gettime(CLOCK_REALTIME, &day));
    assert(timespec_get(&utc, TIME_UTC) == TIME_UTC && to_ns(day) <= to_ns(utc));
    assert(before <= to_ns(steady) && to_ns(steady) <= getTime());
    day.tv_sec -= CALENDAR;
    assert(before < to_ns(day) + 1000 && to_ns(day) <= getTime());
    assert(!clock_getres(CLOCK_REALTIME, &step) && to_ns(step) == 1000);
    assert(!clock_getres(CLOCK_MONOTONIC, NULL) && !clock_getres(CLOCK_MONOTONIC, &step));
    assert(to_ns(step) == (ON_QEMU ? BOARD_NS_PER_TICK : SECOND / SOC_CLOCK_HZ));
    if (ON_QEMU)
        return;

    TAKES(4294 * SECOND, sleep(4294));
    clock_t late = clock();
    TAKES(SECOND + 5, nanosleep(&(struct timespec){1, 5}, NULL));
    struct tms usage;
    assert(clock() < late && (clock() - late) / CLOCKS_PER_SEC == 1 && times(&usage) < late);
    assert(time(NULL) == CALENDAR + 4295);
}
