/* Every kind of object serves its waiters by priority, then first in, first out, from any core.
 * run:
 * run: cores=1
 * run: board=qemu */
#include "check.h"

static OS_CREATE_SEMAPHORE(it, 0);
static OS_CREATE_EVENT(it);
static OS_CREATE_MUTEX(it);
static OS_CREATE_RESOURCE(it, 40);
static OS_CREATE_CONDITION(it);
static OS_CREATE_MAILBOX(it, 1, 1);

OS_TASK(test, 1, 256, 1);

enum { SEMAPHORE, EVENT, CONDITION, RECEIVE, SEND, MUTEX, RESOURCE, KINDS };
static int kind;
static char byte;

static void waiter(void *letter)
{
    if (kind == SEMAPHORE)
        takeSemaphore(&semaphore_it);
    if (kind == EVENT)
        waitEvent(&event_it);
    if (kind == RECEIVE)
        receiveUntil(&mailbox_it, 1, NULL, &byte, FOREVER);
    if (kind == SEND)
        sendUntil(&mailbox_it, 1, 0, &byte, FOREVER);
    if (kind == MUTEX || kind == CONDITION)
        mutex_lock(&mutex_it);
    if (kind == CONDITION)
        waitCondition(&condition_it, &mutex_it);
    if (kind == RESOURCE)
        getResource(&resource_it);
    step((int)letter);
    if (kind == MUTEX || kind == CONDITION)
        mutex_unlock(&mutex_it);
    if (kind == RESOURCE)
        releaseResource(&resource_it);
}

static void wake_one(void)
{
    if (kind == SEMAPHORE)
        giveSemaphore(&semaphore_it);
    if (kind == EVENT)
        setEvent(&event_it);
    if (kind == CONDITION)
        signalCondition(&condition_it);
    if (kind == RECEIVE)
        assert(send(&mailbox_it, 1, 0, &byte));
    if (kind == SEND)
        assert(receive(&mailbox_it, 1, NULL, &byte));
}

OS_TASKENTRY(test)
{
    for (kind = 0; kind < KINDS; kind++) {
        if (kind == SEND)
            assert(send(&mailbox_it, 1, 0, &byte));
        if (kind == MUTEX)
            mutex_lock(&mutex_it);
        if (kind == RESOURCE)
            getResource(&resource_it);
        start(2, 10, waiter, 'd');
        start(3, 20, waiter, 'b');
        start(1, 10, waiter, 'e');
        start(4, 30, waiter, 'a');
        start(2, 20, waiter, 'c');
        assert(step_count == 0);
        if (kind == MUTEX)
            mutex_unlock(&mutex_it);
        if (kind == RESOURCE)
            releaseResource(&resource_it);
        for (unsigned woken = 1; kind < MUTEX && woken <= 5; woken++) {
            wake_one();
            SOON(step_count == woken);
        }
        finish();
        assert(steps_were("abcde"));
    }
}
