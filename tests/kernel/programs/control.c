/* Suspending, resuming and finding tasks, aborting their waits and setting their priorities, with
 * the target on the caller's core and on another.
 *
 * run:
 * run: cores=1
 * run: portable=True
 * run: board=qemu
 */
#include "check.h"
#include <kernel/control.h>
#include <kernel/flags.h>
#include <kernel/wait_any.h>

enum { OWN = 10 };
#define LONG OS_MS(50000)

OS_TASK(main_task, 1, 256, OWN);
OS_TASK_EACH_CORE(everywhere, 64, 1);
OS_CREATE_SEMAPHORE(s, 0);
OS_CREATE_MUTEX(m);
OS_CREATE_FLAGS(f);

static atomic_uint turns;
static atomic_bool quits;
static Task_t *target;

OS_TASKENTRY(everywhere)
{
    assert(findTask("everywhere") == getCurrentTask());
}

static void count(void *unused)
{
    (void)unused;
    while (!quits)
        turns++;
    quits = false;
}

static bool is_counting(void)
{
    unsigned before = turns;
    sleepFor(MOMENT);
    return turns != before;
}

static void finds(int core)
{
    assert(findTask("main_task") == getCurrentTask() && !findTask("main") && !findTask("helper"));
    Task_t *first = spawn(core, 2, count, 0);
    assert(findTask("helper") == first && !findTask(""));
    quits = true;
    finish();
    assert(!findTask("helper"));
}

static void suspends_what_runs(int core)
{
    Task_t *task = spawn(core, 2, count, 0);
    SOON(is_counting());
    resumeTask(task); /* which is not remembered */
    suspendTask(task);
    unsigned at_return = turns;
    suspendTask(task); /* and these do not nest */
    assert(!is_counting() && turns == at_return);
    assert(isTaskSuspended(task) && info_of(task).state == OS_TASK_WAITING);
    resumeTask(task);
    assert(!isTaskSuspended(task) && info_of(task).state <= OS_TASK_READY);
    SOON(is_counting());
    quits = true;
    joinTaskUntil(task, FOREVER);
    suspendTask(task); /* it has ended */
    setTaskPriority(task, 3);
    assert(!isTaskSuspended(task) && !abortWait(task));
    finish();
}

static void suspend_self(void *unused)
{
    (void)unused;
    step('a');
    suspendTask(getCurrentTask());
    step('b');
    lockScheduler();
    suspendTask(getCurrentTask());
    step('c');
    unlockScheduler();
    step('d');
}

static void suspends_itself(int core)
{
    Task_t *task = start(core, OWN + 1, suspend_self, 0);
    assert(steps_were("a"));
    resumeTask(task);
    if (core == 1)
        assert(step_count == 2); /* the higher task has run at once */
    SOON(isTaskSuspended(task) && info_of(task).state == OS_TASK_WAITING);
    assert(steps_were("bc"));
    resumeTask(task);
    finish();
    assert(steps_were("d"));
}

static void take_for(void *ns)
{
    step(takeSemaphoreUntil(&semaphore_s, getTimeAfter(ns ? (uintptr_t)ns : LONG)) ? 'y' : 'n');
}

static void a_wait_goes_on_while_suspended(int core)
{
    Task_t *task = start(core, OWN + 1, take_for, 0);
    suspendTask(task);
    resumeTask(task);
    suspendTask(task);
    giveSemaphore(&semaphore_s);
    sleepFor(MOMENT);
    assert(steps_were("") && !takeSemaphoreUntil(&semaphore_s, 0));
    resumeTask(task);
    finish();
    assert(steps_were("y"));
    if (ON_QEMU)
        return;

    task = start(core, OWN + 1, take_for, 2 * MOMENT);
    suspendTask(task);
    sleepFor(3 * MOMENT);
    giveSemaphore(&semaphore_s);
    assert(steps_were(""));
    resumeTask(task);
    finish();
    assert(steps_were("n") && takeSemaphoreUntil(&semaphore_s, 0));
}

static void lock_and_step(void *letter)
{
    mutex_lock(&mutex_m);
    step((int)(uintptr_t)letter);
    mutex_unlock(&mutex_m);
}

static void a_suspended_task_keeps_its_mutex(int core)
{
    mutex_lock(&mutex_m);
    Task_t *task = start(core, 2, lock_and_step, 'a');
    suspendTask(task);
    mutex_unlock(&mutex_m);
    assert(!mutex_lock_until(&mutex_m, getTimeAfter(MOMENT)) && steps_were(""));
    resumeTask(task);
    lock_and_step((void *)'b');
    finish();
    assert(steps_were("ab"));
}

static void wait_in_turn(void *unused)
{
    (void)unused;
    Time_t time = getTimeAfter(LONG);
    Wait_t list[] = {WAIT_SEMAPHORE(&semaphore_s), WAIT_FLAGS(&flags_f, 1, FLAGS_ANY)};
    sleepUntil(time);
    step('s');
    step(takeSemaphoreUntil(&semaphore_s, time) ? '!' : 't');
    step(mutex_lock_until(&mutex_m, time) ? '!' : 'm');
    step(waitFlagsUntil(&flags_f, 1, FLAGS_ANY, time) ? '!' : 'f');
    step(waitAnyUntil(list, 2, time) >= 0 ? '!' : 'a');
    takeSemaphore(&semaphore_s);
    step('u');
}

static void aborts(int core)
{
    mutex_lock(&mutex_m);
    Task_t *task = start(core, OWN + 1, wait_in_turn, 0);
    for (unsigned done = 1; done <= 5; done++) {
        assert(abortWait(task));
        SOON(step_count == done && info_of(task).state == OS_TASK_WAITING);
        assert(getPriority() == (done == 2 ? OWN + 1 : OWN));
    }
    assert(!abortWait(task) && !abortWait(getCurrentTask()));
    giveSemaphore(&semaphore_s);
    mutex_unlock(&mutex_m);
    finish();
    assert(steps_were("stmfau"));
}

static void take_and_step(void *letter)
{
    takeSemaphore(&semaphore_s);
    step((int)(uintptr_t)letter);
}

static void sets_priorities(int core)
{
    start(core, 4, take_and_step, 'a');
    Task_t *task = start(core, 3, take_and_step, 'b');
    setTaskPriority(task, 5);
    assert(info_of(task).priority == 5 && info_of(task).base_priority == 5);
    giveSemaphore(&semaphore_s);
    SOON(step_count);
    assert(steps_were("b"));
    giveSemaphore(&semaphore_s);
    finish();
    assert(steps_were("a"));

    mutex_lock(&mutex_m);
    task = start(core, 2, lock_and_step, 'c');
    setTaskPriority(task, OWN + 5);
    SOON(getPriority() == OWN + 5);
    setTaskPriority(task, 2);
    SOON(getPriority() == OWN);
    mutex_unlock(&mutex_m);
    finish();
    assert(steps_were("c"));

    setTaskPriority(getCurrentTask(), OWN + 1);
    assert(getPriority() == OWN + 1);
    setPriority(OWN);
}

static void a_raised_task_preempts(void)
{
    Task_t *task = spawn(1, 2, lock_and_step, 'a');
    setTaskPriority(task, OWN + 1);
    step('b');
    finish();
    assert(steps_were("ab"));
}

OS_IRQ_HANDLER(toggle, 1, IRQ_SOFTWARE)
{
    if (isTaskSuspended(target))
        resumeTask(target);
    else
        suspendTask(target);
}

static void from_a_handler(int core)
{
    target = spawn(core, 2, count, 0);
    raiseInterrupt(1);
    SOON(info_of(target).state == OS_TASK_WAITING && !is_counting());
    raiseInterrupt(1);
    SOON(is_counting());
    quits = true;
    finish();
}

OS_TASK(late, OS_CORES, 64, OWN + 1);
OS_TASKENTRY(late)
{
    step('l');
}

OS_STARTUP(hold_back)
{
    suspendTask(findTask("late"));
}

OS_TASKENTRY(main_task)
{
    sleepFor(MOMENT);
    assert(steps_were(""));
    resumeTask(findTask("late"));
    joinTaskUntil(findTask("late"), FOREVER);
    assert(steps_were("l"));
    a_raised_task_preempts();
    for (int core = 1; core <= (OS_CORES > 1 ? 2 : 1); core++) {
        finds(core);
        suspends_what_runs(core);
        suspends_itself(core);
        a_wait_goes_on_while_suspended(core);
        a_suspended_task_keeps_its_mutex(core);
        aborts(core);
        sets_priorities(core);
        from_a_handler(core);
    }
    os_exit(0);
}
