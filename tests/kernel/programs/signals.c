/* Events, semaphores and conditions: latches, counts, tries, timeouts and waking all.
 * run:
 * run: board=qemu */
#include "check.h"

OS_CREATE_SEMAPHORE(three, 3);
OS_TASK(test, 1, 256, 10);

/* All zeros will do. */
static Event_t event;
static Semaphore_t semaphore;
static Condition_t condition;
static Lock_var_t mutex;

static void await_event(void *letter)
{
    waitEvent(&event);
    step((int)letter);
}

static void await_condition(void *letter)
{
    mutex_lock(&mutex);
    assert(waitConditionUntil(&condition, &mutex, getTimeAfter(OS_MS(50000))));
    step((int)letter);
    mutex_unlock(&mutex);
}

static void hold_mutex(void *until)
{
    mutex_lock(&mutex);
    sleepUntil(*(Time_t *)until + MOMENT);
    step('h');
    mutex_unlock(&mutex);
}

static void events(void)
{
    assert(!checkEvent(&event) && !waitEventUntil(&event, 0) && !waitEventFor(&event, 0));
    setEvent(&event);
    setEvent(&event);
    notifyEvent(&event);
    assert(checkEvent(&event) && checkEvent(&event));
    assert(waitEventFor(&event, FOREVER) && !checkEvent(&event));
    setEvent(&event);
    clearEvent(&event);
    Time_t until = getTime() + MOMENT;
    assert(!waitEventUntil(&event, until) && getTime() >= until);

    /* None of the woken runs before all are ready. */
    start(1, 11, await_event, 'c');
    start(1, 13, await_event, 'a');
    start(1, 12, await_event, 'b');
    notifyEvent(&event);
    assert(steps_were("abc") && !checkEvent(&event));
    for (int core = 1; core <= 4; core++)
        start(core, 5, await_event, 'x');
    notifyEvent(&event);
    finish();
    assert(steps_were("xxxx"));
}

static void semaphores(void)
{
    for (int count = 0; count < 3; count++)
        assert(takeSemaphoreUntil(&semaphore_three, 0));
    assert(!takeSemaphoreUntil(&semaphore_three, 0));
    Time_t until = getTime() + MOMENT;
    assert(!takeSemaphoreUntil(&semaphore, until) && getTime() >= until);
    giveSemaphore(&semaphore);
    giveSemaphore(&semaphore);
    takeSemaphore(&semaphore);
    assert(takeSemaphoreUntil(&semaphore, 1) && !takeSemaphoreUntil(&semaphore, 1));
    initSemaphore(&semaphore, OS_SEMAPHORE_MAX - 1);
    giveSemaphore(&semaphore);
    takeSemaphore(&semaphore);
}

static void conditions(void)
{
    signalCondition(&condition);
    broadcastCondition(&condition);
    mutex_lock(&mutex);
    assert(!waitConditionUntil(&condition, &mutex, 0));

    /* After a timeout it waits for the mutex again, however long that takes. */
    Time_t until = FOREVER;
    start(2, 20, hold_mutex, (uintptr_t)&until);
    until = getTime() + MOMENT;
    assert(!waitConditionUntil(&condition, &mutex, until));
    assert(steps_were("h") && getTime() >= until + MOMENT && getPriority() == 10);
    mutex_unlock(&mutex);

    for (int core = 1; core <= 4; core++) {
        start(core, 5, await_condition, 'x');
        mutex_lock(&mutex); /* it has let the mutex go too */
        mutex_unlock(&mutex);
    }
    broadcastCondition(&condition);
    finish();
    assert(steps_were("xxxx"));
}

OS_TASKENTRY(test)
{
    events();
    semaphores();
    conditions();
}
