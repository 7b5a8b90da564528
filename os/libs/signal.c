/* `signal` and `raise`, with one handler for each signal, shared by all tasks. Only `raise`, `kill`
 * and `abort` send a signal, and its handler runs in the caller. */
#include <errno.h>
#include <kernel/optional.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#define WEAK __attribute__((weak))

#ifndef NSIG /* picolibc 1.8.10 has only POSIX's name */
#define NSIG _NSIG
#endif

typedef void (*Handler_t)(int);

enum { PROCESS_ID = 1, EXIT_BY_SIGNAL = 128 };

static Handler_t handlers[NSIG]; /* atomic; SIG_DFL is 0 */

/* 0 is a signal that does nothing. */
static bool is_signal(int number)
{
    if (number >= 0 && number < NSIG)
        return true;
    errno = EINVAL;
    return false;
}

/* Runs the handler, or returns false if the default action is due. C11 lets a signal either be
 * blocked or go back to its default while it is handled; as in picolibc 1.8, it goes back. */
static bool handle(int number)
{
    Handler_t handler = __atomic_load_n(&handlers[number], __ATOMIC_ACQUIRE);
    do {
        if (handler == SIG_DFL || handler == SIG_IGN)
            return handler == SIG_IGN;
    } while (!__atomic_compare_exchange_n(&handlers[number], &handler, SIG_DFL, false,
                                          __ATOMIC_ACQUIRE, __ATOMIC_ACQUIRE));
    handler(number);
    return true;
}

static void handle_abort(void)
{
    handle(SIGABRT);
}
OS_OPTIONAL(abort_signal, handle_abort);

WEAK Handler_t signal(int number, Handler_t handler)
{
    OS_LINK(abort_signal);
    if (!number || number == SIGKILL || number == SIGSTOP || handler == SIG_ERR)
        number = -1;
    if (!is_signal(number))
        return SIG_ERR;
    return __atomic_exchange_n(&handlers[number], handler, __ATOMIC_ACQ_REL);
}

WEAK pid_t getpid(void)
{
    return PROCESS_ID;
}

/* There is one process, which 0 and -1 name too. */
WEAK int kill(pid_t process, int number)
{
    if (process != getpid() && process != 0 && process != -1) {
        errno = ESRCH;
        return -1;
    }
    if (!is_signal(number))
        return -1;
    bool is_harmless =
        !number || number == SIGCHLD || number == SIGCONT || number == SIGURG || number == SIGWINCH;
    if (handle(number) || is_harmless)
        return 0;
    if (number == SIGABRT)
        abort();
    _exit(EXIT_BY_SIGNAL + number);
}

WEAK int raise(int number)
{
    if (!is_signal(number))
        return -1;
    return handle(number) ? 0 : kill(getpid(), number);
}
