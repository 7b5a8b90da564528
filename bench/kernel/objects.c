/* As rows.c, for flags, pools, barriers, timers, channels and lists. */
#include "measure.h"
#include <kernel/barrier.h>
#include <kernel/channel.h>
#include <kernel/mailbox.h>
#include <kernel/soft_timer.h>
#include <kernel/wait_any.h>

enum { LOW = 10, HIGH = 20 };

Row_t row_flags_pair, row_flags_wake, row_pool_pair, row_pool_wake, row_barrier_wake,
    row_timer_restart, row_timer_call, row_any_ready, row_any_wake, row_latest_pair, row_ring_pair,
    row_queue_depth;

static void call(SoftTimer_t *timer)
{
    (void)timer;
    STOP();
}

OS_CREATE_FLAGS(it);
OS_CREATE_POOL(it, 1, 32);
OS_CREATE_BARRIER(it, 2);
OS_CREATE_TIMER(it, 1, HIGH, call);
OS_CREATE_LATEST(it, 8);
OS_CREATE_RING(it, 4, 8);
OS_CREATE_MAILBOX(it, 4, 8);
OS_CREATE_SEMAPHORE(it, 0);
OS_CREATE_SEMAPHORE(go, 0);
OS_CREATE_EVENT(it);

OS_TASK(driver, 1, 128, LOW);
OS_TASK(higher, 1, 200, HIGH);

static const Wait_t list[] = {WAIT_SEMAPHORE(&semaphore_it), WAIT_EVENT(&event_it)};

#define EACH_ROUND(wait)                           \
    for (int round = 0; round < ROUNDS; round++) { \
        wait;                                      \
        STOP();                                    \
    }

OS_TASKENTRY(higher)
{
    takeSemaphore(&semaphore_go);
    EACH_ROUND(waitFlagsUntil(&flags_it, 1, FLAGS_CONSUME, FOREVER))
    EACH_ROUND(takeBlockUntil(&pool_it, FOREVER))
    EACH_ROUND(waitBarrierUntil(&barrier_it, FOREVER))
    EACH_ROUND(waitAnyUntil(list, 2, FOREVER))
}

OS_TASKENTRY(driver)
{
    uint32_t item[2] = {1, 2};
    Time_t later = getOneSecond();
    measure_overhead();
    void *block = takeBlockUntil(&pool_it, 0);
    for (int count = 0; count < 4; count++)
        send(&mailbox_it, 1, 0, item);

    MEASURE(row_flags_pair, , setFlags(&flags_it, 1);
            waitFlagsUntil(&flags_it, 1, FLAGS_CONSUME, FOREVER); STOP())
    MEASURE(row_pool_pair, , giveBlock(&pool_it, block); takeBlockUntil(&pool_it, FOREVER); STOP())
    MEASURE(row_any_ready, giveSemaphore(&semaphore_it), waitAnyUntil(list, 2, FOREVER); STOP())
    MEASURE(row_latest_pair, , writeLatest(&latest_it, item); readLatest(&latest_it, item); STOP())
    MEASURE(row_ring_pair, , putRing(&ring_it, item); getRing(&ring_it, item); STOP())
    MEASURE(row_queue_depth, , countMessages(&mailbox_it, 0); STOP())
    MEASURE(row_timer_call, , startTimer(&timer_it, 0, 0))
    startTimer(&timer_it, later, 0);
    MEASURE(row_timer_restart, , startTimer(&timer_it, ++later, 0); STOP())
    stopTimer(&timer_it);

    giveSemaphore(&semaphore_go);
    MEASURE(row_flags_wake, , setFlags(&flags_it, 1))
    MEASURE(row_pool_wake, , giveBlock(&pool_it, block))
    MEASURE(row_barrier_wake, , waitBarrierUntil(&barrier_it, FOREVER))
    MEASURE(row_any_wake, , giveSemaphore(&semaphore_it))
    os_exit(0);
}
