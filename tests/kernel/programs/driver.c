/* A sleeping driver with timeouts, written over <kernel/driver.h> alone. Its device serves one
 * request at a time, and the test stands for it by raising IRQ_SOFTWARE when a request is done.
 * The completion comes before, around and after a waiter's timeout: the waiter gets its answer
 * exactly when its wait succeeds, and the next waiter is served either way. */
#include "check.h"
#include <kernel/driver.h>

enum { ANSWER = 42, REACH = 500, STEP = 11 };

static OsQueue_t queue;    /* its lock also guards `served` */
static OsWaiter_t *served; /* whose request the device is working on */

OS_IRQ_HANDLER(device, 2, IRQ_SOFTWARE)
{
    uintptr_t ticket = os_driver_lock(&queue, ARCH_MASKED);
    OsWaiter_t *done = served && os_driver_remove(&queue, served) ? served : NULL;
    if (done)
        *(int *)os_driver_request_of(done) = ANSWER;
    served = os_driver_first(&queue);
    os_driver_unlock(&queue, ticket);
    if (done)
        os_driver_wake_from_handler(done);
}

/* After a timeout: unless the handler has moved on already, the device goes to the next waiter. */
static void cancel(void)
{
    uintptr_t saved = os_driver_begin(FOREVER);
    uintptr_t ticket = os_driver_lock(&queue, saved);
    if (served == os_driver_self())
        served = os_driver_first(&queue);
    os_driver_unlock(&queue, ticket);
    os_driver_end(saved);
}

static Result_t ask_until(int *answer, Time_t time)
{
    uintptr_t saved = os_driver_begin(time);
    os_driver_lock(&queue, saved);
    os_driver_set_request(answer);
    if (!served)
        served = os_driver_self();
    if (os_driver_wait(&queue, saved, time, OS_ON_DEVICE))
        return SUCCESS;
    cancel();
    return FAILURE;
}

static Time_t limit;
static int successes, failures;

static void timed_caller(void *unused)
{
    (void)unused;
    int answer = 0;
    Result_t result = ask_until(&answer, limit);
    sleepFor(MOMENT / 4);
    assert(answer == (result ? ANSWER : 0));
    ++*(result ? &successes : &failures);
}

static void next_caller(void *unused)
{
    (void)unused;
    int answer = 0;
    assert(ask_until(&answer, FOREVER) && answer == ANSWER);
}

OS_TASK(test, 1, 256, 10);

OS_TASKENTRY(test)
{
    for (int cycles = -REACH; cycles <= REACH; cycles += STEP) {
        limit = getTimeAfter(2 * MOMENT);
        start(3, 5, timed_caller, 0);
        start(4, 5, next_caller, 0);
        sleepUntil(limit - CYCLES(REACH) + CYCLES(cycles));
        raiseInterrupt(2);
        sleepFor(MOMENT / 4);
        raiseInterrupt(2);
        finish();
        assert(!served && !os_driver_first(&queue));
    }
    assert(successes && failures);
}
