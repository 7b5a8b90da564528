/* A spinlock's holder of priority 1 finishes while all other cores wait at 200, with interrupts
 * pending on them or not. They get the lock in the order that they came.
 * run: memory=shared
 * run: memory=shared arbiter=priority */
#include "check.h"

OS_CREATE_SPINLOCK(it);
OS_TASK(holder, 1, 256, 1);

static volatile int work;
static Time_t begin;

static void waiter(void *place)
{
    sleepUntil(begin + (int)place * OS_US(20));
    spinlock_lock(&spinlock_it);
    step('0' + getCoreId());
    spinlock_unlock(&spinlock_it);
}

/* One copy, since its alignment changes its time. */
static __attribute__((noinline)) Time_t time_work(void)
{
    Time_t before = getTime();
    for (work = 0; work < 200; work++)
        ;
    return getTime() - before;
}

OS_TASKENTRY(holder)
{
    Time_t alone = time_work();
    for (int pending = 0; pending < 2; pending++) {
        begin = getTime() + OS_MS(1);
        spawn(3, 200, waiter, 1);
        spawn(4, 200, waiter, 2);
        spawn(2, 200, waiter, 3);
        sleepUntil(begin);
        spinlock_lock(&spinlock_it);
        while (getTime() < begin + OS_US(100))
            work = 1000 / (work | 1); /* division leaves the bus to the cores that are coming */
        for (int core = 2; pending && core <= 4; core++)
            raiseInterrupt(core);
        assert(time_work() < alone + CYCLES(50));
        spinlock_unlock(&spinlock_it);
        finish();
        assert(steps_were("342"));
    }
}
