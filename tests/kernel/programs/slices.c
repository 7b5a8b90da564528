/* The scheduler lock, time slices, and a waiter whose time is up while a higher task has its core.
 * run: */
#include "check.h"
#include <kernel/control.h>

OS_TASK(test, 1, 256, 10);
OS_CREATE_SEMAPHORE(go, 0);

#define SLICE OS_US(100)

static void take_and_step(void *letter)
{
    takeSemaphore(&semaphore_go);
    step((int)(uintptr_t)letter);
}

static void sleep_and_step(void *letter)
{
    sleepFor(MOMENT);
    step((int)(uintptr_t)letter);
}

OS_IRQ_HANDLER(bell, 1, IRQ_SOFTWARE)
{
    step('i');
}

static void locks_nest_and_let_handlers_in(void)
{
    start(1, 20, take_and_step, 'g');
    spawn(1, 30, sleep_and_step, 's');
    lockScheduler();
    lockScheduler();
    spawn(1, 10, take_and_step, 'e');
    giveSemaphore(&semaphore_go);
    giveSemaphore(&semaphore_go);
    raiseInterrupt(1);
    burnFor(2 * MOMENT);
    yield();
    unlockScheduler();
    step('1');
    unlockScheduler();
    step('2');
    finish();
    assert(steps_were("i1sg2e"));
}

/* Notes each time that it has the core again, and runs for two slices and a half. */
static void take_turns(void *letter)
{
    for (int part = 0; part < 25; part++) {
        if (!step_count || steps[step_count - 1] != (char)(uintptr_t)letter)
            step((int)(uintptr_t)letter);
        burnFor(SLICE / 10);
    }
}

static volatile bool stop;

static void preempt_often(void *unused)
{
    (void)unused;
    while (!stop)
        sleepFor(SLICE / 2);
}

static void equals_take_turns(bool preempted)
{
    stop = false;
    if (preempted)
        spawn(1, 9, preempt_often, 0);
    Task_t *first = spawn(1, 5, take_turns, 'a');
    spawn(1, 5, take_turns, 'b');
    spawn(1, 5, take_turns, 'c');
    /* Their slices do not interrupt a higher task. */
    Time_t before = getTime();
    burnFor(3 * SLICE);
    assert(getTime() - before < 3 * SLICE + CYCLES(100));
    joinTaskUntil(first, FOREVER);
    stop = true;
    finish();
    assert(preempted ? strncmp(steps, "abcabcabc", 9) == 0 : steps_were("abcabcabc"));
    step_count = 0;
}

static void take_briefly(void *unused)
{
    (void)unused;
    assert(!takeSemaphoreUntil(&semaphore_go, getTimeAfter(2 * MOMENT)));
}

static void an_overdue_waiter_takes_nothing(void)
{
    start(1, 5, take_briefly, 0);
    burnFor(3 * MOMENT);
    giveSemaphore(&semaphore_go);
    assert(takeSemaphoreUntil(&semaphore_go, 0));
    finish();
}

OS_TASKENTRY(test)
{
    locks_nest_and_let_handlers_in();
    an_overdue_waiter_takes_nothing();
    setTimeSlice(SLICE);
    equals_take_turns(false);
    equals_take_turns(true);
    setTimeSlice(0);
    spawn(1, 5, take_turns, 'a');
    spawn(1, 5, take_turns, 'b');
    finish();
    assert(steps_were("ab"));
    os_exit(0);
}
