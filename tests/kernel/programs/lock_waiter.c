/* Core 1 waits for a mailbox's lock behind a long copy, and core 4 waits behind core 1. An
 * interrupt comes to core 1 at every distance in cycles from its grant, and also long before. The
 * handler starts at once, core 4 does not wait for it, and no message is lost.
 * run:
 * run: portable=True
 * run: memory=shared */
#include "check.h"

enum { BYTES = 1024, DEST = 1, DISTANCES = 150, FAR = 5 };

OS_TASK(waiter, 1, 128, 1);
OS_TASK(higher, 1, 128, 20);
OS_TASK(holder, 2, 128, 10);
OS_TASK(referee, 3, 128, 10);
OS_TASK(behind, 4, 128, 10);

OS_CREATE_SEMAPHORE(higher, 0);

#define HANDLER OS_US(400)

static Mailbox_t box;
static uint32_t slots[OS_MAILBOX_WORDS(1, BYTES)], message[BYTES / 4];
static volatile Time_t copy_time, handled, handler_time;
static volatile int waits, highers, behinds;

static Time_t moment(int round)
{
    return getStartTime() + (round + 1) * OS_MS(1);
}

OS_STARTUP(prepare)
{
    initMailbox(&box, slots, 1, BYTES);
}

/* Takes the lock, and finds nothing. */
static void try_receive(void)
{
    assert(!receive(&box, DEST + 1, NULL, message));
}

OS_IRQ_HANDLER(slow, 1, IRQ_SOFTWARE)
{
    handled = getTime();
    giveSemaphore(&semaphore_higher);
    Time_t until = getTime() + handler_time;
    while (getTime() < until)
        ;
    try_receive();
}

OS_TASKENTRY(higher)
{
    for (;; highers++) {
        takeSemaphore(&semaphore_higher);
        try_receive();
    }
}

OS_TASKENTRY(holder)
{
    for (int round = 0;; round++) {
        sleepUntil(moment(round));
        assert(send(&box, DEST, 0, message));
        if (!round)
            copy_time = getTime() - moment(round);
        sleepUntil(moment(round) + OS_US(700));
        assert(receive(&box, DEST, NULL, message));
    }
}

OS_TASKENTRY(waiter)
{
    for (int round = 0;; round++, waits++) {
        sleepUntil(moment(round) + CYCLES(200));
        try_receive();
    }
}

OS_TASKENTRY(behind)
{
    for (int round = 0;; round++, behinds++) {
        sleepUntil(moment(round) + CYCLES(400));
        try_receive();
        assert(getTime() < moment(round) + HANDLER);
    }
}

OS_TASKENTRY(referee)
{
    sleepUntil(moment(0) + OS_US(900));
    Time_t lateness = getTime() - moment(0) - OS_US(900);
    for (int round = 1; round <= FAR + DISTANCES; round++) {
        /* Every other far one is over before its ticket is served. */
        bool far = round <= FAR;
        handler_time = far && round % 2 ? 0 : HANDLER;
        sleepUntil(moment(round) + (far ? CYCLES(1000) : copy_time - CYCLES(round)) - lateness);
        Time_t raised = getTime();
        raiseInterrupt(1);
        sleepUntil(moment(round) + OS_US(900));
        assert(handled > raised && handled < raised + copy_time / 4);
        assert(highers == round && waits == round + 1 && behinds == round + 1);
    }
    os_exit(0);
}
