/* What handlers and start-up code may do, and enabling and disabling a source.
 * run:
 * run: portable=True
 * run: board=qemu */
#include "check.h"
#include <errno.h>

OS_TASK(test, 2, 256, 10);
OS_CREATE_SEMAPHORE(it, 0);
OS_CREATE_EVENT(it);
OS_CREATE_SPINLOCK(it);
OS_CREATE_MAILBOX(it, 2, sizeof(int));

static volatile int calls;
static volatile uintptr_t interrupted_at;

static void use_objects(void)
{
    int value = 5;
    assert(!getCurrentTask() && !takeSemaphoreUntil(&semaphore_it, 0) &&
           !waitEventFor(&event_it, 0));
    assert(send(&mailbox_it, 1, 0, &value) &&
           receiveUntil(&mailbox_it, 1, NULL, &value, getTime()));
    sleepUntil(getTime());
    spinlock_lock(&spinlock_it);
    exitCritical(enterCritical());
    spinlock_unlock(&spinlock_it);
    errno = EDOM;
}

OS_STARTUP(first)
{
    assert(getCoreId() == 1);
    use_objects();
    step('1');
    raiseInterrupt(2);
    burnFor(MOMENT);
}

OS_STARTUP(second)
{
    step('2');
}

OS_IRQ_HANDLER(on_two, 2, IRQ_SOFTWARE)
{
    assert(getCoreId() == 2);
    __asm__ volatile("csrr %0, mepc" : "=r"(interrupted_at));
    use_objects();
    giveSemaphore(&semaphore_it);
    step('h');
    calls++;
}

OS_IRQ_HANDLER(on_three, 3, IRQ_SOFTWARE)
{
    raiseInterrupt(2);
}

static void taker(void *unused)
{
    (void)unused;
    takeSemaphore(&semaphore_it);
    step('w');
}

OS_TASKENTRY(test)
{
    assert(steps_were("12h") && takeSemaphoreUntil(&semaphore_it, 0) && errno == 0);

    /* The woken task runs when the handler has ended, and before the one that it interrupted. */
    start(2, 20, taker, 0);
    raiseInterrupt(3);
    while (calls < 2)
        ;
    assert(steps_were("hw"));
    assert(ON_QEMU || interrupted_at > (uintptr_t)raiseInterrupt);

    disableInterrupt(IRQ_SOFTWARE);
    raiseInterrupt(2);
    raiseInterrupt(2);
    raiseInterrupt(4); /* which has no handler */
    sleepFor(MOMENT);
    assert(calls == 2);
    enableInterrupt(IRQ_SOFTWARE);
    SOON(calls == 3);
}
