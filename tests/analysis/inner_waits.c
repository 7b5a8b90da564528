/* Waits inside jobs, lists, pools, conditions and barriers. The timeouts do run out now and then,
 * which is their worst case. Each macro of the form BAD_... adds things that have no bound. */
#include <arch/message_passing.h>
#include <arch/mutex.h>
#include <kernel/barrier.h>
#include <kernel/condition.h>
#include <kernel/smartos.h>
#include <kernel/timing.h>
#include <kernel/wait_any.h>

#ifdef BAD_WAITS
#define BLOCKS  3
#define TIMEOUT FOREVER
#else
#define BLOCKS  4
#define TIMEOUT getTimeAfter(OS_US(900))
#endif

OS_CREATE_MAILBOX(requests, 2, sizeof(void *));
OS_CREATE_MAILBOX(replies, 1, 4);
OS_CREATE_POOL(frames, BLOCKS, 16);
OS_CREATE_EVENT(poke);
OS_CREATE_FLAGS(modes);
OS_CREATE_SEMAPHORE(rare, 0);
OS_CREATE_BARRIER(together, 2);
OS_CREATE_CONDITION(changed);
OS_CREATE_MUTEX(state);

OS_DEADLINE(server, OS_MS(16));
OS_DEADLINE(looper, OS_MS(16));
OS_DEADLINE(helper, OS_MS(16));
OS_DEADLINE(watcher, OS_MS(16));

OS_PERIODIC_TASK(client, 1, 128, 20, OS_MS(16), OS_MS(16));
OS_TASKENTRY(client)
{
    static uint32_t jobs;
    uint32_t *frame = takeBlockUntil(&pool_frames, FOREVER), reply; /* block */
    *frame = jobs++;
    if (!sendUntil(&mailbox_requests, 2, 1, &frame, 0))
        giveBlock(&pool_frames, frame);
    receiveUntil(&mailbox_replies, 1, NULL, &reply, getTimeAfter(OS_US(2000)));
    setEvent(&event_poke);
}

OS_TASK(server, 2, 256, 20);
OS_TASKENTRY(server)
{
    uint32_t *frame, bits;
    const Wait_t list[] = {WAIT_EVENT(&event_poke),
                           WAIT_MAILBOX(&mailbox_requests, 2, NULL, &frame),
                           WAIT_FLAGS(&flags_modes, 3, FLAGS_ANY | FLAGS_CONSUME, &bits)};
    for (;;) {
        if (waitAnyUntil(list, 3, FOREVER) != 1)
            continue;
        uint32_t number = *frame;
        giveBlock(&pool_frames, frame);
        if (number % 2)
            sendUntil(&mailbox_replies, 1, 2, &number, getTimeAfter(OS_US(20)));
    }
}

OS_TASK(looper, 3, 128, 20);
OS_TASKENTRY(looper)
{
    for (Time_t next = getTime();;) {
        sleepUntil(next += OS_MS(16));
        takeSemaphoreUntil(&semaphore_rare, TIMEOUT); /* forever */
        setFlags(&flags_modes, 1);
        signalCondition(&condition_changed);
        waitBarrierUntil(&barrier_together, getTimeAfter(OS_US(300)));
    }
}

OS_TASK(helper, 4, 128, 20);
OS_TASKENTRY(helper)
{
    for (;;) {
        waitBarrierUntil(&barrier_together, FOREVER);
        burnFor(OS_US(200));
    }
}

OS_TASK(watcher, 4, 128, 10);
OS_TASKENTRY(watcher)
{
    for (;;) {
        mutex_lock(&mutex_state);
#ifdef BAD_WAITS
        static volatile bool is_ready;
        while (!is_ready)
#endif
            waitCondition(&condition_changed, &mutex_state); /* predicate */
        mutex_unlock(&mutex_state);
        burnFor(OS_US(100));
    }
}

#ifdef BAD_NESTING
OS_CREATE_MUTEX(outer);
OS_PERIODIC_TASK(nester, 1, 128, 5, OS_MS(16), OS_MS(16));
OS_TASKENTRY(nester)
{
    mutex_lock(&mutex_outer);
    mutex_lock(&mutex_state); /* nested */
    mutex_unlock(&mutex_state);
    mutex_unlock(&mutex_outer);
}

OS_PERIODIC_TASK(rival, 1, 128, 6, OS_MS(16), OS_MS(16));
OS_TASKENTRY(rival)
{
    mutex_lock(&mutex_outer);
    mutex_unlock(&mutex_outer);
}
#endif
