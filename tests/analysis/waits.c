/* A task for each way of waiting, woken from another core by `source` or by a handler. Each macro
 * of the form BAD_... adds one thing that has no bound. */
#include <arch/message_passing.h>
#include <arch/mutex.h>
#include <drv/gpio.h>
#include <kernel/channel.h>
#include <kernel/flags.h>
#include <kernel/pool.h>
#include <kernel/smartos.h>
#include <kernel/soft_timer.h>
#include <kernel/timing.h>

OS_CREATE_EVENT(edge);
OS_CREATE_SEMAPHORE(twice, 0);
OS_CREATE_MAILBOX(work, 2, 8);
OS_CREATE_FLAGS(ready);
OS_CREATE_POOL(blocks, 2, 8);
OS_CREATE_LATEST(level, 4);
OS_CREATE_MUTEX(outer);
OS_CREATE_SPINLOCK(inner);

OS_IRQ_RATE(button, OS_MS(4), 2);
OS_DEADLINE(button, OS_US(600));
OS_DEADLINE(listener, OS_MS(4));
OS_DEADLINE(counter, OS_MS(4));
OS_DEADLINE(worker, OS_MS(4));
OS_DEADLINE(flagged, OS_MS(4));
OS_DEADLINE(looper, OS_MS(4));
OS_DEADLINE(tick, OS_MS(4));
OS_CHAIN(through, OS_MS(6), source, worker, flagged);
OS_CHAIN(sampled, OS_MS(9), button, listener, looper);

static void on_tick(SoftTimer_t *timer)
{
    (void)timer;
    burnFor(OS_US(30));
}

OS_CREATE_TIMER(tick, 1, 9, on_tick);

OS_STARTUP(start)
{
    selectInputEdges(1, 0);
    startTimer(&timer_tick, OS_MS(1), OS_MS(2));
}

OS_IRQ_HANDLER(button, 1, IRQ_GPIO)
{
    takeInputEdges(EDGE_ANY);
    setEvent(&event_edge);
}

OS_PERIODIC_TASK(source, 1, 128, 20, OS_MS(5), OS_MS(2));
OS_TASKENTRY(source)
{
    uint32_t message[2] = {0};
    giveSemaphore(&semaphore_twice);
    sleepFor(OS_US(40));
    giveSemaphore(&semaphore_twice);
    sendUntil(&mailbox_work, 2, 1, message, FOREVER);
#ifdef BAD_FLOOD
    for (int i = 0; i < 3; i++)
        sendUntil(&mailbox_work, 2, 1, message, FOREVER);
#endif
}

OS_TASK(worker, 2, 128, 20);
OS_TASKENTRY(worker)
{
    for (uint32_t message[2];;) {
        receiveUntil(&mailbox_work, 2, NULL, message, FOREVER);
        mutex_lock(&mutex_outer);
        spinlock_lock(&spinlock_inner);
        burnFor(OS_US(20));
        spinlock_unlock(&spinlock_inner);
        mutex_unlock(&mutex_outer);
        setFlags(&flags_ready, 1);
#ifdef BAD_IN_TURN
        waitEvent(&event_edge);
#endif
    }
}

OS_TASK(counter, 2, 128, 10);
OS_TASKENTRY(counter)
{
    for (;;) {
        takeSemaphore(&semaphore_twice);
#ifdef BAD_BLOCK
        void *block = takeBlockUntil(&pool_blocks, FOREVER);
#else
        void *block = takeBlockUntil(&pool_blocks, 0);
#endif
        mutex_lock(&mutex_outer);
        burnFor(OS_US(50));
        mutex_unlock(&mutex_outer);
#ifdef BAD_BLOCK
        if (getTime() & 64)
            continue;
#endif
        if (block)
            giveBlock(&pool_blocks, block);
    }
}

OS_TASK(flagged, 3, 128, 20);
OS_TASKENTRY(flagged)
{
    for (;;) {
#ifdef BAD_KEPT
        waitFlagsUntil(&flags_ready, 1, FLAGS_ANY, FOREVER);
#else
        waitFlagsUntil(&flags_ready, 1, FLAGS_ANY | FLAGS_CONSUME, FOREVER);
#endif
        spinlock_lock(&spinlock_inner);
        burnFor(OS_US(10));
        spinlock_unlock(&spinlock_inner);
    }
}

OS_TASK(listener, 3, 128, 30);
OS_TASKENTRY(listener)
{
    for (uint32_t presses = 0;; writeLatest(&latest_level, &presses))
        presses += waitEventFor(&event_edge, OS_MS(5));
}

OS_TASK(looper, 4, 128, 10);
OS_TASKENTRY(looper)
{
    uint32_t presses;
    for (Time_t next = getTime();;) {
        sleepUntil(next += OS_MS(1));
        readLatest(&latest_level, &presses);
        burnFor(OS_US(100));
    }
}

/* Best effort, and above `looper` only if that is asked for. */
#ifndef BAD_ABOVE
#define BAD_ABOVE 0
#endif
OS_TASK(spinner, 4, 64, 5 + 10 * BAD_ABOVE);
OS_TASKENTRY(spinner)
{
    static volatile uint32_t rounds;
    for (;;)
        rounds++;
}
