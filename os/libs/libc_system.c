/* What the C library and C++ expect of a system. An application may define any of these itself. */
#include <assert.h>
#include <kernel/end.h>
#include <kernel/run.h>
#include <stdlib.h>
#include <sys/time.h>
#include <sys/times.h>
#include <time.h>
#include <unistd.h>

#define WEAK __attribute__((weak))

#define NS_PER_SECOND 1000000000U

WEAK void _exit(int status)
{
    os_exit(status);
}

WEAK void abort(void)
{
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

WEAK void __cxa_pure_virtual(void)
{
    abort();
}

/* `new` and `delete`, under their mangled names. With no exceptions, a failed `new` aborts. */
WEAK void *_Znwj(size_t bytes)
{
    void *memory = malloc(bytes ? bytes : 1);
    if (!memory)
        abort();
    return memory;
}

WEAK void *_Znaj(size_t bytes)
{
    return _Znwj(bytes);
}

WEAK void _ZdlPv(void *memory)
{
    free(memory);
}

WEAK void _ZdaPv(void *memory)
{
    _ZdlPv(memory);
}

WEAK void _ZdlPvj(void *memory, size_t bytes)
{
    (void)bytes;
    _ZdlPv(memory);
}

WEAK void _ZdaPvj(void *memory, size_t bytes)
{
    (void)bytes;
    _ZdaPv(memory);
}
