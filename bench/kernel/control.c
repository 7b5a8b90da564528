/* As rows.c, for the calls that control tasks. With FOR_EVER it goes round again and again, each
 * time with its targets in another kind of wait, as a load for measuring masked time. */
#include "measure.h"
#include <kernel/control.h>
#include <kernel/wait_any.h>

#ifdef FOR_EVER
#define ROUNDS 1
#endif

enum { LOWEST = 5, LOW = 10, HIGH = 20, WORDS = 160, KINDS = 5 };

Row_t row_find_task, row_suspend_resume, row_resume_wake, row_abort_wake, row_set_priority,
    row_end_task, row_scheduler_lock, row_suspend_remote;

OS_CREATE_SEMAPHORE(never, 0);
OS_CREATE_MUTEX(held);
OS_CREATE_FLAGS(never);

OS_TASK(driver, 1, 160, LOW);
OS_TASK(lower, 1, 64, 1);
OS_TASK(remote, OS_CORES, 64, 1);
OS_TASK(higher, 1, 64, HIGH);

static OS_ZEROED_ON_CORE(1) Task_t waiter;
static OS_ZEROED_ON_CORE(1) uint32_t stack[WORDS];

OS_TASKENTRY(lower)
{
    for (;;) {
    }
}

OS_TASKENTRY(remote)
{
    entry_lower();
}

OS_TASKENTRY(higher)
{
    for (Task_t *self = getCurrentTask();;) {
        suspendTask(self);
        STOP();
    }
}

static void wait_in_vain(void *kind)
{
    static const Wait_t list[] = {WAIT_SEMAPHORE(&semaphore_never),
                                  WAIT_FLAGS(&flags_never, 1, FLAGS_ANY)};
    for (Time_t time = FOREVER - 1;;) {
        if ((uintptr_t)kind == 0)
            takeSemaphoreUntil(&semaphore_never, time);
        else if ((uintptr_t)kind == 1)
            mutex_lock_until(&mutex_held, time);
        else if ((uintptr_t)kind == 2)
            waitFlagsUntil(&flags_never, 1, FLAGS_ANY, time);
        else if ((uintptr_t)kind == 3)
            waitAnyUntil(list, 2, time);
        else
            sleepUntil(time);
        STOP();
    }
}

static void create_waiter(int core, uintptr_t kind)
{
    createTask(&waiter, "waiter", core, stack, WORDS, HIGH, wait_in_vain, (void *)kind);
}

static void measure_all(int core, uintptr_t kind)
{
    Task_t *lower = findTask("lower"), *remote = findTask("remote"), *higher = findTask("higher");
    MEASURE(row_find_task, , findTask("driver"); STOP())
    MEASURE(row_suspend_resume, , suspendTask(lower); resumeTask(lower); STOP())
    MEASURE(row_resume_wake, , resumeTask(higher))
    MEASURE(row_set_priority, , setTaskPriority(lower, LOWEST + round % 2); STOP())
    MEASURE(row_scheduler_lock, , lockScheduler(); unlockScheduler(); STOP())
    MEASURE(row_suspend_remote, resumeTask(remote), suspendTask(remote); STOP())
    create_waiter(core, kind);
    setTaskPriority(&waiter, HIGH + 1);
    MEASURE(row_abort_wake, , abortWait(&waiter))
    suspendTask(&waiter);
    endTask(&waiter);
    MEASURE(row_end_task, create_waiter(core, kind), endTask(&waiter); STOP())
}

OS_TASKENTRY(driver)
{
    measure_overhead();
    mutex_lock(&mutex_held);
    measure_all(1, 0);
    for (unsigned turn = 0; ROUNDS == 1; turn++)
        measure_all(turn % 2 ? OS_CORES : 1, turn % KINDS);
    os_exit(0);
}
