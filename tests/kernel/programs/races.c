/* For every kind of wait, a waker on core 2 meets a waiter on core 1 at every distance in cycles:
 * first as the waiter's time runs out, then as it arrives. Nothing is lost, and nothing doubled.
 * run:
 * run: memory=shared soak=True */
#include "check.h"

OS_TASK(waiter, 1, 256, 20);
OS_TASK(waker, 2, 256, 10);

OS_CREATE_SEMAPHORE(begin, 0);
OS_CREATE_SEMAPHORE(done, 0);

OS_CREATE_EVENT(it);
OS_CREATE_SEMAPHORE(it, 0);
OS_CREATE_MUTEX(it);
OS_CREATE_RESOURCE(it, 30);
OS_CREATE_CONDITION(it);
OS_CREATE_MAILBOX(it, 1, sizeof(int));

enum { EVENT, SEMAPHORE, RECEIVE, SEND, MUTEX, RESOURCE, CONDITION, KINDS };
enum { STEP = 16, REACH = 90 };

static int kind, value;
static bool signalled;
static Time_t moment;

OS_TASKENTRY(waker)
{
    for (;;) {
        int message = 7;
        takeSemaphore(&semaphore_begin);
        if (kind == MUTEX)
            mutex_lock(&mutex_it);
        if (kind == RESOURCE)
            getResource(&resource_it);
        if (kind == SEND)
            send(&mailbox_it, 1, 0, &message);
        sleepUntil(moment);
        switch (kind) {
        case EVENT:
            setEvent(&event_it);
            break;
        case SEMAPHORE:
            giveSemaphore(&semaphore_it);
            break;
        case RECEIVE:
            assert(send(&mailbox_it, 1, 0, &message));
            break;
        case SEND:
            assert(receive(&mailbox_it, 1, NULL, &message) && message == 7);
            break;
        case MUTEX:
            mutex_unlock(&mutex_it);
            break;
        case RESOURCE:
            releaseResource(&resource_it);
            break;
        default:
            mutex_lock(&mutex_it);
            signalled = true;
            signalCondition(&condition_it);
            mutex_unlock(&mutex_it);
        }
        assert(getPriority() == 10);
        giveSemaphore(&semaphore_done);
    }
}

static Result_t await(Time_t until)
{
    Result_t result;
    switch (kind) {
    case EVENT:
        return waitEventUntil(&event_it, until);
    case SEMAPHORE:
        return takeSemaphoreUntil(&semaphore_it, until);
    case RECEIVE:
        return receiveUntil(&mailbox_it, 1, NULL, &value, until);
    case SEND:
        return sendUntil(&mailbox_it, 1, 0, &(int){8}, until);
    case MUTEX:
        return mutex_lock_until(&mutex_it, until);
    case RESOURCE:
        return getResourceUntil(&resource_it, until);
    default:
        mutex_lock(&mutex_it);
        result = signalled ? SUCCESS : waitConditionUntil(&condition_it, &mutex_it, until);
        mutex_unlock(&mutex_it);
        return result;
    }
}

/* What the waiter did not get must still be there, and what it got must be gone. */
static void settle(Result_t got)
{
    assert(getPriority() == (got && kind == RESOURCE ? 30 : 20));
    assert(kind != RECEIVE || value == (got ? 7 : 0));
    assert(got || await(0));
    if (kind <= RECEIVE)
        assert(!await(0));
    if (kind == SEND)
        assert(receive(&mailbox_it, 1, NULL, &value) && value == 8 &&
               !receive(&mailbox_it, 1, NULL, &value));
    if (kind == MUTEX)
        mutex_unlock(&mutex_it);
    if (kind == RESOURCE)
        releaseResource(&resource_it);
}

/* The waiter arrives, or gives up, this many cycles after the waker's moment. Returns whether the
 * waker was first. */
static bool race(int cycles, bool arrives)
{
    Task_t *self = getCurrentTask();
    value = signalled = 0;
    moment = getTime() + OS_US(100);
    Time_t until = arrives ? FOREVER : moment + CYCLES(cycles);
    giveSemaphore(&semaphore_begin);
    sleepUntil(arrives ? moment + CYCLES(cycles) : moment - OS_US(50));
    /* A wait for a mutex changes the stamp, and any other the queue. */
    unsigned stamp = self->wait_stamp;
    self->queue = NULL;
    Result_t got = await(until);
    bool waited = self->queue || self->wait_stamp != stamp;
    assert(got || getTime() >= until);
    takeSemaphore(&semaphore_done);
    settle(got);
    return arrives ? !waited : got;
}

/* Finds the distance at which the winner changes, and tries from `before` it to REACH after. */
static void sweep(bool arrives, int before)
{
    int boundary = -6 * REACH, wins = 0;
    assert(!race(boundary, arrives));
    while (!race(boundary, arrives))
        boundary += STEP;
    for (int cycles = boundary - before; cycles < boundary + REACH; cycles++)
        wins += race(cycles, arrives);
    /* The bus can blur the boundary by some cycles. */
    assert(wins > REACH - STEP && wins < REACH + 2 * STEP);
}

OS_TASKENTRY(waiter)
{
    for (kind = 0; kind < KINDS; kind++) {
        sweep(false, REACH);
        sweep(true, 3 * REACH); /* from a waiter that has left its core */
    }
    os_exit(0);
}
