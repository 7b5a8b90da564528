/* Ending a task in each kind of wait and with each kind of lock, from its own core and from
 * another. Its memory is then overwritten, and what it waited for must work as if it had never been
 * there.
 *
 * run:
 * run: cores=1
 * run: portable=True
 * run: board=qemu
 */
#include "check.h"
#include <drv/dma.h>
#include <kernel/barrier.h>
#include <kernel/control.h>
#include <kernel/soft_timer.h>
#include <kernel/wait_any.h>
#include <stdio.h>
#include <stdlib.h>

int ftrylockfile(FILE *);
void funlockfile(FILE *);

enum { OWN = 10, WORDS = 256 };
#define LONG OS_MS(50000)

static atomic_uint jobs, calls;
static void count_call(SoftTimer_t *timer)
{
    (void)timer;
    calls++;
}

OS_TASK(main_task, 1, 256, OWN);
OS_PERIODIC_TASK(cyclic, OS_CORES, 96, 3, OS_MS(1), OS_MS(1));
OS_CREATE_TIMER(it, OS_CORES, 3, count_call);
OS_CREATE_SEMAPHORE(it, 0);
OS_CREATE_EVENT(it);
OS_CREATE_MUTEX(it);
OS_CREATE_MUTEX(other);
OS_CREATE_RESOURCE(it, 5);
OS_CREATE_MAILBOX(it, 1, 4);
OS_CREATE_FLAGS(it);
OS_CREATE_POOL(it, 1, 4);
OS_CREATE_BARRIER(it, 2);
static Condition_t condition;

static Task_t victim;
static uint32_t stack[WORDS];
static Time_t until;

static void launch(int core, int priority, void (*entry)(void *), uintptr_t argument)
{
    createTask(&victim, "victim", core, stack, WORDS, priority, entry, (void *)argument);
}

static void end_and_overwrite(void)
{
    endTask(&victim);
    assert(joinTaskUntil(&victim, 0) && !findTask("victim"));
    endTask(&victim); /* which does nothing now */
    memset(&victim, 0xFF, sizeof victim);
    memset(stack, 0xFF, sizeof stack);
}

/* Waits. */

enum { SLEEP, SEMAPHORE, EVENT, MUTEX, RESOURCE, CONDITION, RECEIVE, SEND };
enum { FLAGS = SEND + 1, POOL, BARRIER, ANY, JOIN, INPUT, SUSPENDED, KINDS };

static void wait_for(void *kind)
{
    uint32_t word = 7;
    char line[4];
    Wait_t list[] = {WAIT_SEMAPHORE(&semaphore_it), WAIT_FLAGS(&flags_it, 1, FLAGS_CONSUME),
                     WAIT_MAILBOX(&mailbox_it, 1, NULL, &word), WAIT_EVENT(&event_it)};
    switch ((uintptr_t)kind) {
        /* clang-format off */
    case SLEEP: sleepUntil(until); break;
    case SEMAPHORE: takeSemaphoreUntil(&semaphore_it, until); break;
    case EVENT: waitEventUntil(&event_it, until); break;
    case MUTEX: mutex_lock_until(&mutex_it, until); break;
    case RESOURCE: getResourceUntil(&resource_it, until); break;
    case CONDITION: mutex_lock(&mutex_other); waitConditionUntil(&condition, &mutex_other, until); break;
    case RECEIVE: receiveUntil(&mailbox_it, 1, NULL, &word, until); break;
    case SEND: sendUntil(&mailbox_it, 2, 0, &word, until); break;
    case FLAGS: waitFlagsUntil(&flags_it, 1, FLAGS_CONSUME, until); break;
    case POOL: takeBlockUntil(&pool_it, until); break;
    case BARRIER: waitBarrierUntil(&barrier_it, until); break;
    case ANY: waitAnyUntil(list, 4, until); break;
    case JOIN: joinTaskUntil(findTask("main_task"), until); break;
    case INPUT: assert(!fgets(line, sizeof line, stdin)); break;
    default: suspendTask(getCurrentTask());
        /* clang-format on */
    }
    assert(!"a wait has returned to a task that was ended");
}

static void check_that_no_waiter_is_left(void)
{
    uint32_t word = 1;
    giveSemaphore(&semaphore_it);
    setEvent(&event_it);
    setFlags(&flags_it, 1);
    broadcastCondition(&condition);
    assert(takeSemaphoreUntil(&semaphore_it, 0) && waitEventUntil(&event_it, 0));
    assert(clearFlags(&flags_it, 1) == 1 && !waitBarrierUntil(&barrier_it, 0));
    assert(receiveUntil(&mailbox_it, 2, NULL, &word, 0) && word == 0);
    assert(!receiveUntil(&mailbox_it, 2, NULL, &word, 0));
    assert(sendUntil(&mailbox_it, 1, 0, &word, 0) && receiveUntil(&mailbox_it, 1, NULL, &word, 0));
    assert(mutex_lock_until(&mutex_other, 0) && !ftrylockfile(stdin));
    mutex_unlock(&mutex_other);
    funlockfile(stdin);
}

static void ends_a_waiter(int core, int kind, bool is_suspended)
{
    uint32_t zero = 0;
    void *block = takeBlockUntil(&pool_it, 0);
    assert(block && sendUntil(&mailbox_it, 2, 0, &zero, 0));
    setPriority(2);
    mutex_lock(&mutex_it);
    getResource(&resource_it);
    launch(core, kind == RESOURCE ? 4 : 6, wait_for, kind);
    SOON(info_of(&victim).state > OS_TASK_READY);
    assert(getPriority() == (kind == MUTEX ? 6 : 5));
    if (is_suspended)
        suspendTask(&victim);
    end_and_overwrite();
    assert(getPriority() == 5);
    releaseResource(&resource_it);
    mutex_unlock(&mutex_it);
    giveBlock(&pool_it, block);
    check_that_no_waiter_is_left();
    setPriority(OWN);
}

/* It has been woken, and given a count, but has not run since. */
static void ends_a_woken_waiter(int core, int kind)
{
    uint32_t zero = 0;
    assert(sendUntil(&mailbox_it, 2, 0, &zero, 0));
    launch(core, 6, wait_for, kind);
    SOON(info_of(&victim).state > OS_TASK_READY);
    suspendTask(&victim);
    giveSemaphore(&semaphore_it);
    sleepFor(MOMENT);
    end_and_overwrite();
    assert(!takeSemaphoreUntil(&semaphore_it, 0));
    check_that_no_waiter_is_left();
}

/* Locks. */

static void hold_both(void *unused)
{
    (void)unused;
    mutex_lock(&mutex_it);
    getResource(&resource_it);
    step('a');
    while (getPriority() < OWN) /* until the caller lends its own */
        ;
    step('b');
    releaseResource(&resource_it);
    step(getPriority() >= OWN ? 'c' : '!');
    mutex_unlock(&mutex_it);
    step('!');
}

static void hold_until_a_wait(void *unused)
{
    (void)unused;
    mutex_lock(&mutex_it);
    step('a');
    while (getPriority() < OWN)
        ;
    waitCondition(&condition, &mutex_it);
    step('!');
}

static void ends_a_holder(int core, void (*entry)(void *), const char *expected)
{
    launch(core, 2, entry, 0);
    SOON(step_count);
    end_and_overwrite();
    assert(steps_were(expected) && mutex_lock_until(&mutex_it, 0));
    mutex_unlock(&mutex_it);
}

static void spin(void *unused)
{
    (void)unused;
    for (;;)
        calls++;
}

static void ends_one_that_is_starved(int core)
{
    Task_t *hog = spawn(core, core == 1 ? OWN : 200, spin, 0);
    launch(core, 2, spin, 0);
    if (core == 1) /* whose ready list the caller must then get back to the head of */
        setPriority(OWN + 1);
    end_and_overwrite();
    endTask(hog);
    setPriority(OWN);
    finish();
}

static void end_self(void *unused)
{
    (void)unused;
    step('a');
    endTask(getCurrentTask());
    step('!');
}

static void copy_for_ever(void *unused)
{
    (void)unused;
    static char from[1024], to[1024];
    for (;;)
        dmaCopy(to, from, sizeof to);
}

OS_IRQ_HANDLER(end_victim, 1, IRQ_SOFTWARE)
{
    endTask(&victim);
}

static void ends_in_other_ways(int core)
{
    launch(core, 2, end_self, 0);
    joinTaskUntil(&victim, FOREVER);
    assert(steps_were("a"));

    launch(core, 2, spin, 0);
    raiseInterrupt(1);
    joinTaskUntil(&victim, FOREVER);

    for (int round = 0; round < 2; round++) {
        launch(core, 2, copy_for_ever, 0);
        sleepFor(MOMENT);
        end_and_overwrite();
    }
}

OS_TASKENTRY(cyclic)
{
    jobs++;
}

static void ends_declared_tasks(void)
{
    Task_t *cyclic = findTask("cyclic");
    SOON(info_of(cyclic).state == OS_TASK_SLEEPING);
    assert(!abortWait(cyclic));
    endTask(cyclic);
    endTask(findTask("timer_it"));
    TaskInfo_t before = info_of(cyclic);
    unsigned done = jobs;
    startTimer(&timer_it, 0, 0);
    sleepFor(OS_MS(3));
    assert(before.state == OS_TASK_ENDED && jobs == done && !calls);
    assert(info_of(cyclic).deadline_misses == before.deadline_misses);
}

/* The run ends with this task, so the others have been counted right. */
OS_TASKENTRY(main_task)
{
    ends_declared_tasks();
    for (int core = 1; core <= (OS_CORES > 1 ? 2 : 1); core++) {
        for (int kind = 0; kind < KINDS; kind++) {
            until = FOREVER;
            ends_a_waiter(core, kind, false);
            until = getTimeAfter(LONG);
            ends_a_waiter(core, kind, kind % 2 == core % 2);
        }
        ends_a_woken_waiter(core, SEMAPHORE);
        ends_a_woken_waiter(core, ANY);
        ends_a_holder(core, hold_both, "abc");
        ends_a_holder(core, hold_until_a_wait, "a");
        ends_one_that_is_starved(core);
        ends_in_other_ways(core);
    }
}
