/* What the C library expects of a system. An application may define any of these itself. */
#include <assert.h>
#include <kernel/end.h>
#include <kernel/optional.h>
#include <stdlib.h>
#include <sys/time.h>
#include <sys/times.h>
#include <time.h>
#include <unistd.h>

#define WEAK __attribute__((weak))

#define NS_PER_SECOND 1000000000U

WEAK void abort(void)
{
    if (OS_IS_LINKED(abort_signal))
        os_optional_abort_signal();
    ARCH_TRAP(OS_ASSERTION, NULL);
}

WEAK void __assert_func(const char *file, int line, const char *function, const char *text)
{
    (void)function;
    OsAssertion_t assertion = {file, line, text};
    ARCH_TRAP(OS_ASSERTION, &assertion);
}

/* There is no calendar: the epoch is reset. */
WEAK int gettimeofday(struct timeval *p, void *tz)
{
    (void)tz;
    Time_t now = os_board_now();
    p->tv_sec = (time_t)(now / NS_PER_SECOND);
    p->tv_usec = (suseconds_t)(now % NS_PER_SECOND / 1000);
    return 0;
}

WEAK clock_t times(struct tms *usage)
{
    *usage = (struct tms){.tms_utime = os_board_now() / (NS_PER_SECOND / CLOCKS_PER_SEC)};
    return usage->tms_utime;
}
