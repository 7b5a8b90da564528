/* `signal` and `raise`. A handler is shared by all tasks, and runs in the one that raises.
 * run: exit=143 cflags="-Werror"
 * run: exit=143 board=qemu
 * run: defines="ABORT=abort()" fault="assertion" at="aborts" output="caught 6\n"
 * run: defines="ABORT=raise(SIGABRT),raise(SIGABRT)" fault="assertion" at="aborts"
 */
#include <stdnoreturn.h> /* first: its macro must not reach into our headers */

#include <assert.h>
#include <errno.h>
#include <kernel/smartos.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static volatile int caught, core;

static void note(int number)
{
    caught = number;
    core = getCoreId(); /* NOLINT(bugprone-signal-handler): only `raise` runs it */
}

static void tell(int number)
{
    printf("caught %d\n", number); /* NOLINT(bugprone-signal-handler): only `abort` runs it */
}

OS_STARTUP(install)
{
    assert(signal(SIGINT, note) == SIG_DFL && signal(SIGABRT, tell) == SIG_DFL);
}

OS_TASK(task, 2, 256, 1);

OS_TASKENTRY(task)
{
    assert(!raise(SIGINT) && caught == SIGINT && core == 2);
    assert(signal(SIGINT, SIG_IGN) == SIG_DFL && !raise(SIGINT) && !raise(SIGINT));
    assert(signal(SIGUSR1, note) == SIG_DFL && !kill(getpid(), SIGUSR1) && caught == SIGUSR1);
    assert(!raise(0) && !raise(SIGCHLD) && kill(getpid() + 1, SIGTERM) && errno == ESRCH);
    assert(raise(-1) && raise(NSIG) && errno == EINVAL);
    assert(signal(SIGKILL, note) == SIG_ERR && signal(NSIG, note) == SIG_ERR);
#ifdef ABORT
    ABORT; /* aborts */
#endif
    raise(SIGTERM);
}
