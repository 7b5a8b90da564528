/* Resources nest, recurse, keep tasks below the ceiling out, and raise their new owner.
 * run:
 * run: board=qemu */
#include "check.h"

OS_CREATE_RESOURCE(low, 20);
OS_TASK(test, 1, 256, 10);

static Resource_t high;

static void once(void *letter)
{
    step((int)letter);
}

static void new_owner(void *unused)
{
    (void)unused;
    assert(!getResourceUntil(&resource_low, 0) &&
           !getResourceUntil(&resource_low, getTimeAfter(MOMENT)));
    assert(getPriority() == 5);
    step('w');
    getResource(&resource_low);
    assert(getPriority() == 20);
    releaseResource(&resource_low);
    assert(getPriority() == 5);
}

/* Its boost is above the ceiling, which is legal, and is lent on. */
static void boosted(void *unused)
{
    (void)unused;
    getResource(&high);
    getResource(&resource_low);
    releaseResource(&resource_low);
    releaseResource(&high);
}

OS_TASKENTRY(test)
{
    initResource(&high, 30);
    getResource(&resource_low);
    assert(getResourceUntil(&resource_low, 0) && getPriority() == 20);
    spawn(1, 20, once, 'c');
    spawn(1, 21, once, 'a');
    getResource(&high);
    releaseResource(&resource_low);
    releaseResource(&resource_low);
    assert(getPriority() == 30);
    step('t');
    releaseResource(&high);
    assert(steps_were("atc") && getPriority() == 10);

    getResource(&resource_low);
    setPriority(3);
    assert(getPriority() == 20);
    Task_t *waiter = start(2, 5, new_owner, 0);
    while (!step_count || info_of(waiter).state != OS_TASK_WAITING)
        sleepFor(MOMENT);
    start(3, 5, boosted, 0);
    SOON(getPriority() == 30);
    releaseResource(&resource_low);
    assert(getPriority() == 3);
    finish();
}
