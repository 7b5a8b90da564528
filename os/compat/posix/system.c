/* What a program asks of the system as a whole. An application may define any of these itself. */
#include <compat/posix/wait.h>
#include <sys/mman.h>
#include <unistd.h>

#define WEAK __attribute__((weak))

/* There are no pages. Programs round the sizes of stacks to this. */
enum { PAGE_BYTES = PTHREAD_STACK_MIN };

#define OPTION(name) \
    case _SC_##name: \
        return _POSIX_##name

/* -1 is for an option that is missing, and for a limit that only memory sets. */
WEAK long sysconf(int name)
{
    switch (name) { /* NOLINTBEGIN(bugprone-branch-clone): each option has its own macro */
        OPTION(BARRIERS);
        OPTION(CLOCK_SELECTION);
        OPTION(MEMLOCK);
        OPTION(MONOTONIC_CLOCK);
        OPTION(PRIORITY_SCHEDULING);
        OPTION(READER_WRITER_LOCKS);
        OPTION(SEMAPHORES);
        OPTION(SPIN_LOCKS);
        OPTION(THREADS);
        OPTION(THREAD_ATTR_STACKADDR);
        OPTION(THREAD_ATTR_STACKSIZE);
        OPTION(THREAD_PRIORITY_SCHEDULING);
        OPTION(THREAD_PRIO_INHERIT);
        OPTION(THREAD_PRIO_PROTECT);
        OPTION(THREAD_PROCESS_SHARED);
        OPTION(THREAD_ROBUST_PRIO_INHERIT);
        OPTION(THREAD_ROBUST_PRIO_PROTECT);
        OPTION(TIMEOUTS);
    case _SC_NPROCESSORS_CONF:
    case _SC_NPROCESSORS_ONLN:
        return OS_CORES;
    case _SC_CLK_TCK:
        return CLOCKS_PER_SEC;
    case _SC_PAGESIZE:
        return PAGE_BYTES;
    case _SC_SEM_VALUE_MAX:
        return SEM_VALUE_MAX;
    case _SC_THREAD_DESTRUCTOR_ITERATIONS:
        return PTHREAD_DESTRUCTOR_ITERATIONS;
    case _SC_THREAD_KEYS_MAX:
        return PTHREAD_KEYS_MAX;
    case _SC_THREAD_STACK_MIN:
        return PTHREAD_STACK_MIN;
    default:
        return name >= 0 && name <= _SC_XOPEN_UUCP ? -1 : os_errno_result(EINVAL);
    } /* NOLINTEND(bugprone-branch-clone) */
}

WEAK int getpagesize(void)
{
    return PAGE_BYTES;
}

/* No signal comes to a thread that waits, so only its cancellation ends this. */
WEAK int pause(void)
{
    for (;;)
        nanosleep(&(struct timespec){.tv_sec = INT64_MAX}, NULL);
}

WEAK int mlockall(int flags)
{
    return os_errno_result(flags && !(flags & ~(MCL_CURRENT | MCL_FUTURE)) ? 0 : EINVAL);
}

WEAK int munlockall(void)
{
    return 0;
}
