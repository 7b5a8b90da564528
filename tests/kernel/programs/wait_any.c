/* Waiting for any of several objects: each kind, before and during the wait, exactly one of two,
 * among ordinary waiters, and under a boost.
 * run:
 * run: cores=1
 */
#include "check.h"
#include <kernel/mailbox.h>
#include <kernel/wait_any.h>

OS_CREATE_SEMAPHORE(it, 0);
OS_CREATE_EVENT(it);
OS_CREATE_FLAGS(it);
OS_CREATE_MAILBOX(it, 1, 8);
OS_CREATE_POOL(it, 1, 4);
OS_CREATE_MUTEX(held);
OS_TASK(main, 1, 300, 5);

enum { SEMAPHORE, EVENT, FLAGS, MAILBOX, POOL, KINDS, NOTIFY = KINDS + EVENT, DEST = 3 };
static uint32_t matched;
static uint64_t message;
static uint8_t source;
static void *block, *only_block;
static const Wait_t list[KINDS] = {WAIT_SEMAPHORE(&semaphore_it), WAIT_EVENT(&event_it),
                                   WAIT_FLAGS(&flags_it, 6, FLAGS_ANY | FLAGS_CONSUME, &matched),
                                   WAIT_MAILBOX(&mailbox_it, DEST, &source, &message),
                                   WAIT_POOL(&pool_it, &block)};

static void offer(uintptr_t kind)
{
    uint64_t sent = 0x123456789;
    if (kind == SEMAPHORE)
        giveSemaphore(&semaphore_it);
    else if (kind == EVENT)
        setEvent(&event_it);
    else if (kind == FLAGS)
        setFlags(&flags_it, 4);
    else if (kind == MAILBOX)
        assert(sendUntil(&mailbox_it, DEST, 7, &sent, getCurrentTask() ? FOREVER : 0));
    else if (kind == POOL)
        giveBlock(&pool_it, only_block);
    else
        notifyEvent(&event_it);
}

static void expect(int kind, Time_t time)
{
    matched = message = source = 0;
    block = NULL;
    assert(waitAnyUntil(list, KINDS, time) == kind);
    assert(matched == (kind == FLAGS ? 4 : 0) && block == (kind == POOL ? only_block : NULL));
    assert(message == (kind == MAILBOX ? 0x123456789 : 0) && source == (kind == MAILBOX ? 7 : 0));
}

static void offer_now(void *kind)
{
    offer((uintptr_t)kind);
}

/* Two offers come before the waiter can run, even on one core. */
static void offer_two_later(void *kinds)
{
    sleepFor(MOMENT);
    offer((uintptr_t)kinds / 16);
    offer((uintptr_t)kinds % 16);
}

static volatile uintptr_t handlers_kind;

OS_IRQ_HANDLER(offerer, 1, IRQ_SOFTWARE)
{
    offer(handlers_kind);
    expect((int)handlers_kind, 0);
}

static void take_directly(void *letter)
{
    takeSemaphore(&semaphore_it);
    step((int)(uintptr_t)letter);
}

static void take_among_others(void *letter)
{
    const Wait_t own[] = {WAIT_FLAGS(&flags_it, 8, FLAGS_CONSUME), WAIT_SEMAPHORE(&semaphore_it)};
    bool holds = (uintptr_t)letter == 'h';
    if (holds)
        mutex_lock(&mutex_held);
    assert(waitAnyUntil(own, 2, FOREVER) >= 0);
    step((int)(uintptr_t)letter);
    if (holds)
        mutex_unlock(&mutex_held);
}

static void want_the_mutex(void *unused)
{
    (void)unused;
    mutex_lock(&mutex_held);
    mutex_unlock(&mutex_held);
}

static void give_each(int count)
{
    for (; count; count--) {
        giveSemaphore(&semaphore_it);
        sleepFor(MOMENT);
    }
    finish();
}

OS_TASKENTRY(main)
{
    only_block = takeBlockUntil(&pool_it, 0);
    Time_t time = getTime() + MOMENT;
    expect(-1, 0);
    expect(-1, time);
    assert(getTime() >= time);

    /* Of those that are ready, the first in the list. */
    for (int kind = KINDS - 1; kind >= 0; kind--)
        offer(kind);
    for (int kind = 0; kind < KINDS; kind++)
        expect(kind, FOREVER);
    for (handlers_kind = 0; handlers_kind < KINDS; handlers_kind++) {
        raiseInterrupt(1);
        sleepFor(MOMENT / 4);
    }

    /* The first offer wins, and the second stays in its object. */
    for (int first = 0; first <= NOTIFY; first += first == POOL ? 2 : 1) {
        int second = (first + 2) % KINDS;
        spawn(2, 6, offer_two_later, 16 * first + second);
        expect(first % KINDS, first % 2 ? FOREVER : getTime() + 100 * MOMENT);
        finish();
        expect(second, 0);
        expect(-1, 0);
    }

    /* A message comes straight from a sender that waits at a box full of others'. */
    assert(send(&mailbox_it, DEST + 1, 0, &message));
    start(2, 6, offer_now, MAILBOX);
    assert(countMessages(&mailbox_it, 0) == 1 && countMessages(&mailbox_it, DEST) == 0);
    expect(MAILBOX, 0);
    finish();

    start(2, 3, take_directly, 'c');
    start(3, 4, take_among_others, 'b');
    start(4, 3, take_among_others, 'd');
    start(1, 7, take_directly, 'a');
    start(2, 3, take_directly, 'e');
    give_each(5);
    assert(steps_were("abcde"));

    for (int by_flags = 0; by_flags < 2; by_flags++) {
        start(2, 2, take_among_others, 'h');
        start(3, 6, take_among_others, 'a');
        start(4, 9, want_the_mutex, 0);
        sleepFor(MOMENT);
        if (by_flags)
            setFlags(&flags_it, 8);
        sleepFor(MOMENT);
        give_each(2 - by_flags);
        assert(steps_were("ha"));
    }
    assert(!semaphore_it.queue.first && !flags_it.waiters.queue.first);
}
