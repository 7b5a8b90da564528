/* Cores 2 and 3 keep a mailbox's lock busy with long copies. Core 4 interrupts core 1 more often
 * than a ticket for that lock is served, and a task of core 1 must still get the lock: first with a
 * handler that takes the lock too, then with one that wakes a higher task.
 * run:
 * run: memory=shared soak=True */
#include "check.h"

enum { BYTES = 1024, DEST = 1, CALLS = 3, TIMEOUT = 100 };

OS_TASK(waiter, 1, 128, 1);
OS_TASK(higher, 1, 128, 20);
OS_TASK(one_hog, 2, 128, 10);
OS_TASK(other_hog, 3, 128, 10);
OS_TASK(storm, 4, 128, 10);

OS_CREATE_SEMAPHORE(higher, 0);

static Mailbox_t box;
static uint32_t slots[OS_MAILBOX_WORDS(2, BYTES)], messages[2][BYTES / 4];
static volatile bool wakes;
static volatile int handled, calls;

OS_STARTUP(prepare)
{
    initMailbox(&box, slots, 2, BYTES);
}

/* Takes the lock, and finds nothing. */
static void try_receive(void)
{
    assert(!receive(&box, DEST + 1, NULL, messages));
}

static void hog(uint32_t *message)
{
    for (;;) {
        send(&box, DEST, 0, message);
        receive(&box, DEST, NULL, message);
    }
}

OS_TASKENTRY(one_hog)
{
    hog(messages[0]);
}

OS_TASKENTRY(other_hog)
{
    hog(messages[1]);
}

OS_IRQ_HANDLER(often, 1, IRQ_SOFTWARE)
{
    if (wakes) {
        giveSemaphore(&semaphore_higher);
    } else {
        try_receive();
        handled++;
    }
}

OS_TASKENTRY(higher)
{
    for (;; handled++)
        takeSemaphore(&semaphore_higher);
}

OS_TASKENTRY(waiter)
{
    for (sleepFor(MOMENT);; calls++)
        try_receive();
}

/* Each interrupt leaves core 1 free for some hundreds of cycles. */
static void rage(void)
{
    int enough = calls + CALLS;
    for (int interrupts = 0; calls < enough; interrupts++) {
        assert(interrupts < TIMEOUT);
        int before = handled;
        raiseInterrupt(1);
        while (handled == before)
            ;
        burnFor(CYCLES(800));
    }
}

OS_TASKENTRY(storm)
{
    sleepFor(MOMENT);
    rage();
    wakes = true;
    rage();
    os_exit(0);
}
