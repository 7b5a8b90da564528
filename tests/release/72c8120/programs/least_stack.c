/* The manual: "A task that only calls the kernel runs in 64 words; give one that calls `printf`
 * 256." Each kind of call has a turn, in which all four cores contend for the same object, so that
 * calls block, time out, lend priorities and wait for the kernel's own locks. */
#include <arch/message_passing.h>
#include <arch/mutex.h>
#include <drv/dma.h>
#include <drv/gpio.h>
#include <drv/led.h>
#include <drv/uart.h>
#include <drv/watchdog.h>
#include <kernel/smartos.h>
#include <libs/printfx.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

#define TURN  OS_US(600)
#define BRIEF getTimeAfter(OS_US(3) * getCoreId())

static atomic_int rounds, unfinished;

/* Declares a task on each core, whose body is repeated until the end of its turn. */
#define CONTEND(name, turn, words)                                  \
    static inline __attribute__((always_inline)) void name(void);   \
    OS_TASK_EACH_CORE(name, words, 10);                             \
    OS_TASKENTRY(name)                                              \
    {                                                               \
        unfinished++;                                               \
        setPriority(10 + getCoreId());                              \
        sleepUntil(getStartTime() + ((turn) + 1) * TURN);           \
        do {                                                        \
            name();                                                 \
            rounds++;                                               \
        } while (getTime() < getStartTime() + ((turn) + 2) * TURN); \
        unfinished--;                                               \
    }                                                               \
    static inline void name(void)

OS_CREATE_MUTEX(outer);
OS_CREATE_MUTEX(inner);
OS_CREATE_SPINLOCK(outer);
OS_CREATE_SPINLOCK(inner);
OS_CREATE_RESOURCE(shared, 20);
OS_CREATE_EVENT(shared);
OS_CREATE_SEMAPHORE(shared, 1);
OS_CREATE_CONDITION(shared);
OS_CREATE_MAILBOX(shared, 1, 13);

static char bytes[OS_CORES + 1][32];
static Task_t children[OS_CORES];
static uint32_t child_stacks[OS_CORES][64 + 8]; /* thread-local data takes the top */
static TaskInfo_t infos[OS_CORES];

CONTEND(mutexes, 0, 64)
{
    if (getCoreId() % 2) {
        mutex_lock(&mutex_outer);
        mutex_lock(&mutex_inner);
        mutex_unlock(&mutex_outer);
        mutex_unlock(&mutex_inner);
    } else if (mutex_lock_until(&mutex_inner, BRIEF)) {
        setPriority(5 + rounds % 10);
        mutex_unlock(&mutex_inner);
    }
}

CONTEND(resources, 1, 64)
{
    if (!getResourceUntil(&resource_shared, BRIEF))
        getResource(&resource_shared);
    burnFor(OS_US(4));
    releaseResource(&resource_shared);
}

CONTEND(spinlocks, 2, 64)
{
    const uint32_t saved = enterCritical();
    if (rounds % 2)
        spinlock_lock(&spinlock_inner);
    else {
        spinlock_lock(&spinlock_outer);
        spinlock_lock(&spinlock_inner);
        spinlock_unlock(&spinlock_outer);
    }
    spinlock_unlock(&spinlock_inner);
    exitCritical(saved);
}

CONTEND(events, 3, 64)
{
    waitEventFor(&event_shared, OS_US(5));
    setEvent(&event_shared);
    waitEventUntil(&event_shared, BRIEF);
    notifyEvent(&event_shared);
    if (checkEvent(&event_shared))
        clearEvent(&event_shared);
}

CONTEND(semaphores, 4, 64)
{
    if (!takeSemaphoreUntil(&semaphore_shared, BRIEF))
        takeSemaphore(&semaphore_shared);
    giveSemaphore(&semaphore_shared);
}

CONTEND(conditions, 5, 64)
{
    mutex_lock(&mutex_outer);
    signalCondition(&condition_shared);
    waitConditionUntil(&condition_shared, &mutex_outer, getTimeAfter(OS_US(15) * getCoreId()));
    mutex_unlock(&mutex_outer);
    broadcastCondition(&condition_shared);
}

CONTEND(mailboxes, 6, 64)
{
    sendUntil(&mailbox_shared, getCoreId() % OS_CORES + 1, 1, bytes[0] + 1, BRIEF);
    receiveUntil(&mailbox_shared, getCoreId(), NULL, bytes[getCoreId()] + 2, BRIEF);
}

OS_TASK(waiter, 1, 64, 30);

/* The waits with no timeout, which the turns above end. */
OS_TASKENTRY(waiter)
{
    waitEvent(&event_shared);
    mutex_lock(&mutex_outer);
    waitCondition(&condition_shared, &mutex_outer);
    mutex_unlock(&mutex_outer);
}

static void child(void *unused)
{
    (void)unused;
    yield();
}

CONTEND(tasks, 7, 64)
{
    const int own = getCoreId() - 1;
    createTask(&children[own], "child", rounds % OS_CORES + 1, child_stacks[own], 72, 12, child,
               NULL);
    if (!joinTaskUntil(&children[own], BRIEF))
        joinTaskUntil(&children[own], FOREVER);
    getTaskInfo(rounds % 64, &infos[own]);
    yield();
    sleepFor(OS_US(2));
}

CONTEND(drivers, 8, 64)
{
    watchdogStart(OS_MS(100));
    dmaCopy(bytes[getCoreId()], bytes[0], 31);
    waitInputUntil(1, EDGE_ANY, BRIEF);
    uartReadUntil(bytes[getCoreId()], 1, BRIEF);
    LEDtoggle(LED_01);
    raiseInterrupt(1);
    traceMark("round");
    watchdogFeed();
}

CONTEND(printers, 10, 256)
{
    printf("%-70s%8.3f %lld\n", "printf", 2.5 * getCoreId(), -1LL);
    free(malloc(8 + rounds % 8));
}

OS_TASK(least, 2, 32, 1);
OS_PERIODIC_TASK(jobs, 3, 64, 40, OS_US(450), OS_US(1));
OS_TASK(last, 4, 64, 1);

OS_TASKENTRY(least)
{
}
OS_TASKENTRY(jobs)
{
}

OS_IRQ_HANDLER(bell, 1, IRQ_SOFTWARE)
{
    setEvent(&event_shared);
}

OS_TASKENTRY(last)
{
    do
        sleepFor(TURN);
    while (unfinished);
    os_exit(rounds < 100);
}
