/* Leaves a task waiting on each kind of object, then ends as the input pins say. */
#include <arch/message_passing.h>
#include <arch/mutex.h>
#include <assert.h>
#include <drv/gpio.h>
#include <drv/watchdog.h>
#include <kernel/smartos.h>
#include <libs/printfx.h>

enum { STUCK, DEADLOCK, OVERFLOW, ACCESS, SPINS, ASSERTS, STRANGER, HANDLER, WATCHDOG, RELOCKS };

OS_CREATE_MUTEX(left);
OS_CREATE_MUTEX(right);
OS_CREATE_MUTEX(monitor);
OS_CREATE_SPINLOCK(counter);
OS_CREATE_RESOURCE(bus, 12);
OS_CREATE_EVENT(never);
OS_CREATE_SEMAPHORE(empty, 0);
OS_CREATE_CONDITION(filled);
OS_CREATE_MAILBOX(letters, 1, sizeof(int));

OS_TASK(lead, 1, 128, 10);
OS_TASK(locker, 2, 96, 30);
OS_TASK(getter, 2, 96, 11);
OS_TASK(taker, 3, 96, 9);
OS_TASK(watcher, 3, 96, 8);
OS_TASK(receiver, 3, 96, 7);
OS_TASK(sender, 4, 96, 6);
OS_TASK(joiner, 4, 96, 5);
OS_TASK(finished, 4, 96, 4);

static Task_t created;
static uint32_t created_stack[128];

OS_FAULT_HOOK(safe)
{
    printfx("hook\n");
}

OS_IRQ_HANDLER(bell, 3, IRQ_SOFTWARE)
{
    sleepFor(OS_US(1));
}

OS_TASKENTRY(locker)
{
    mutex_lock(&mutex_right);
    sleepFor(OS_US(100));
    mutex_lock(&mutex_left);
}

OS_TASKENTRY(getter)
{
    sleepFor(OS_US(100));
    getResource(&resource_bus);
}

OS_TASKENTRY(taker)
{
    takeSemaphore(&semaphore_empty);
}

OS_TASKENTRY(watcher)
{
    mutex_lock(&mutex_monitor);
    waitCondition(&condition_filled, &mutex_monitor);
}

OS_TASKENTRY(receiver)
{
    int letter;
    receiveUntil(&mailbox_letters, 3, NULL, &letter, FOREVER);
}

OS_TASKENTRY(sender)
{
    for (int letter = 0;; letter++)
        sendUntil(&mailbox_letters, 9, 4, &letter, FOREVER);
}

static void linger(void *unused)
{
    (void)unused;
    if (readInputs() == SPINS)
        waitEventFor(&event_never, OS_MS(1000));
    waitEvent(&event_never);
}

OS_TASKENTRY(joiner)
{
    createTask(&created, "created", 2, created_stack, 128, 3, linger, NULL);
    joinTaskUntil(&created, FOREVER);
}

OS_TASKENTRY(finished)
{
    if (readInputs() == SPINS)
        sleepFor(OS_MS(1000));
}

__attribute__((noinline)) static int descend(int depth)
{
    volatile int frame[16] = {depth};
    return depth ? descend(depth - 1) + frame[0] : 0;
}

__attribute__((noinline)) static void poke(uintptr_t address)
{
    *(volatile int *)address = 1;
}

OS_TASKENTRY(lead)
{
    mutex_lock(&mutex_left);
    getResource(&resource_bus);
    sleepFor(OS_US(400));
    traceMark("ending");
    const int ending = readInputs();
    if (ending == DEADLOCK)
        mutex_lock(&mutex_right);
    if (ending == OVERFLOW)
        descend(100);
    if (ending == ACCESS)
        poke(0x70000000);
    assert(ending != ASSERTS);
    if (ending == STRANGER)
        mutex_unlock(&mutex_right);
    if (ending == HANDLER)
        raiseInterrupt(3);
    if (ending == WATCHDOG)
        watchdogStart(OS_US(50));
    while (ending == RELOCKS)
        spinlock_lock(&spinlock_counter);
    if (ending == SPINS || ending == WATCHDOG)
        __asm__ volatile("1: j 1b");
    sleepUntil(FOREVER);
}
