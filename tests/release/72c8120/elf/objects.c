/* Uses every kind of kernel object across cores, for traces and reports, and exits with 7. */
#include <arch/message_passing.h>
#include <arch/mutex.h>
#include <drv/led.h>
#include <kernel/smartos.h>
#include <libs/printfx.h>

OS_CREATE_MUTEX(table);
OS_CREATE_SPINLOCK(counter);
OS_CREATE_RESOURCE(bus, 40);
OS_CREATE_EVENT(rung);
OS_CREATE_EVENT(never);
OS_CREATE_SEMAPHORE(turn, 0);
OS_CREATE_CONDITION(filled);
OS_CREATE_MAILBOX(letters, 2, sizeof(int));

OS_TASK(lead, 1, 200, 10);
OS_TASK(partner, 2, 128, 30);
OS_PERIODIC_TASK(beat, 3, 96, 20, OS_US(500), OS_US(400));
OS_PERIODIC_TASK(late, 4, 96, 5, OS_MS(100), OS_US(10));

static Task_t helper;
static uint32_t helper_stack[128];
static volatile int filled;

OS_IRQ_HANDLER(bell, 2, IRQ_SOFTWARE)
{
    setEvent(&event_rung);
}

OS_TASKENTRY(beat)
{
    spinlock_lock(&spinlock_counter);
    LEDtoggle(LED_02);
    spinlock_unlock(&spinlock_counter);
}

OS_TASKENTRY(late)
{
    burnFor(OS_US(50));
}

static void help(void *unused)
{
    (void)unused;
    getResource(&resource_bus);
    burnFor(OS_US(50));
    releaseResource(&resource_bus);
}

OS_TASKENTRY(partner)
{
    waitEvent(&event_rung);
    mutex_lock_until(&mutex_table, getTimeAfter(OS_US(50))); /* times out */
    mutex_lock(&mutex_table);
    while (!filled)
        waitCondition(&condition_filled, &mutex_table);
    mutex_unlock(&mutex_table);
    takeSemaphore(&semaphore_turn);
    int letter = 0;
    receiveUntil(&mailbox_letters, 2, NULL, &letter, FOREVER);
    printfx("letter %d\n", letter);
}

OS_TASKENTRY(lead)
{
    sleepFor(OS_US(100));
    mutex_lock(&mutex_table);
    raiseInterrupt(2);
    burnFor(OS_US(300));
    mutex_unlock(&mutex_table);
    waitEventFor(&event_never, OS_US(200));
    traceMark("filling");
    filled = 1;
    signalCondition(&condition_filled);
    sleepFor(OS_US(150));
    giveSemaphore(&semaphore_turn);
    sleepFor(OS_US(150));
    const int letter = 42;
    send(&mailbox_letters, 2, 1, &letter);
    createTask(&helper, "helper", 4, helper_stack, 128, 15, help, NULL);
    joinTaskUntil(&helper, FOREVER);
    sleepUntil(getStartTime() + OS_US(1750));
    os_exit(7);
}
