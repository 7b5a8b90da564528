/* A bit of everything that a trace shows, at known times. */
#include <arch/message_passing.h>
#include <arch/mutex.h>
#include <drv/dma.h>
#include <drv/led.h>
#include <kernel/smartos.h>

OS_CREATE_MUTEX(map);
OS_CREATE_SPINLOCK(log);
OS_CREATE_RESOURCE(bus, 40);
OS_CREATE_SEMAPHORE(tick, 0);
OS_CREATE_EVENT(never);
OS_CREATE_MAILBOX(jobs, 2, 4);

OS_TASK(holder, 1, 200, 10);
OS_TASK(ceiling_victim, 1, 200, 30);
OS_TASK(waiter, 2, 200, 25);
OS_PERIODIC_TASK(control, 3, 200, 20, OS_US(200), OS_US(100));
OS_TASK(reader, 4, 200, 12);
OS_TASK(boss, 4, 300, 50);

static void at(unsigned us)
{
    sleepUntil(getStartTime() + OS_US(us));
}

static void spin_for(unsigned us)
{
    spinlock_lock(&spinlock_log);
    burnFor(OS_US(us));
    spinlock_unlock(&spinlock_log);
}

OS_TASKENTRY(holder)
{
    mutex_lock(&mutex_map);
    traceMark("a \"quoted\" </text> & $x_$ \\ \n\x01 \xff caf\xc3\xa9");
    burnFor(OS_US(200));
    mutex_unlock(&mutex_map);

    at(300);
    getResource(&resource_bus);
    burnFor(OS_US(100));
    spin_for(50);
    releaseResource(&resource_bus);
    raiseInterrupt(4);
}

OS_TASKENTRY(ceiling_victim)
{
    at(350);
    uint32_t saved = enterCritical();
    burnFor(OS_US(10));
    exitCritical(saved);
    waitEventFor(&event_never, OS_US(50));
}

OS_TASKENTRY(waiter)
{
    at(50);
    mutex_lock(&mutex_map);
    LEDsetState(LED_03, LED_ON);
    mutex_unlock(&mutex_map);
    at(430);
    spin_for(5);
    for (uint32_t count = 0; count < 4; count++) /* the third finds the box full */
        sendUntil(&mailbox_jobs, 7, 1, &count, FOREVER);
}

OS_TASKENTRY(control)
{
    static int job;
    burnFor(OS_US(job++ == 2 ? 150 : 40));
}

OS_IRQ_HANDLER(doorbell, 4, IRQ_SOFTWARE)
{
    giveSemaphore(&semaphore_tick);
}

OS_TASKENTRY(reader)
{
    uint32_t count;
    takeSemaphore(&semaphore_tick);
    at(600);
    while (receive(&mailbox_jobs, 7, NULL, &count))
        burnFor(OS_US(20));
}

static void help(void *argument)
{
    volatile uint32_t buffer[60];
    buffer[59] = (uintptr_t)argument;
    (void)buffer;
}

OS_TASKENTRY(boss)
{
    static Task_t task;
    static uint32_t stack[160], from[16], to[16];
    at(750);
    for (int round = 0; round < 2; round++) {
        createTask(&task, "helper <1>", 2, stack, 160, 9, help, NULL);
        joinTaskUntil(&task, FOREVER);
    }
    dmaCopy(to, from, sizeof to);
    at(1100);
    os_exit(0);
}
