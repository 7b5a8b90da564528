/* One misuse of task control for each run, as in object_faults.c. Past the last case, tasks stay
 * suspended for ever. */
#include "programs/check.h"
#include <kernel/control.h>

/* clang-format off */
/* NOLINTBEGIN: these are wrong on purpose */
const int chosen = -1;

OS_CREATE_SEMAPHORE(it, 0);
OS_CREATE_MUTEX(it);
OS_TASK(main, 1, 256, 5);
OS_TASK(busy, 2, 96, 5);
OS_TASK(taker, 2, 96, 6);
OS_TASK(keeper, 3, 96, 5);

static Task_t zeros;

OS_TASKENTRY(busy) { for (;;) ; }
OS_TASKENTRY(taker) { takeSemaphore(&semaphore_it); }
OS_TASKENTRY(keeper) { mutex_lock(&mutex_it); sleepUntil(FOREVER); /* keeps it */ }

#define CASE(kind) break; case __COUNTER__ - FIRST:
enum { FIRST = __COUNTER__ + 1 };

OS_TASKENTRY(main)
{
    sleepFor(MOMENT);
    switch (*(const volatile int *)&chosen) {
    default:
        suspendTask(findTask("busy"));
        suspendTask(findTask("taker"));
        sleepFor(MOMENT);
        resumeTask(findTask("busy"));
        suspendTask(findTask("busy"));
        suspendTask(getCurrentTask());
    break; case -2: endTask(findTask("keeper"));
    CASE("bad argument") findTask(NULL);
    CASE("bad argument") suspendTask(NULL);
    CASE("bad argument") resumeTask(&zeros);
    CASE("bad argument") isTaskSuspended(&zeros);
    CASE("bad argument") endTask(NULL);
    CASE("bad argument") abortWait(&zeros);
    CASE("bad argument") setTaskPriority(findTask("busy"), 0);
    CASE("bad argument") setTaskPriority(findTask("busy"), 254);
    CASE("wrong context") enterCritical(); endTask(getCurrentTask());
    CASE("wrong context") lockScheduler(); endTask(getCurrentTask());
    CASE("wrong context") mutex_lock_printfx(); endTask(getCurrentTask());
    }
    os_exit(0);
}
/* NOLINTEND */
