/* Flags: each way to wait, who gets a bit, handlers, and waiters whose priority changes.
 * run:
 * run: cores=1
 */
#include "check.h"
#include <kernel/flags.h>

OS_CREATE_FLAGS(shared);
static OS_CREATE_FLAGS(own);
OS_CREATE_MUTEX(held);
OS_TASK(main, 1, 256, 5);

static uint32_t results[8];

#define REQUEST(index, mask, how) ((index) << 8 | (mask) << 2 | (how))

static void wait_for(void *argument)
{
    uintptr_t request = (uintptr_t)argument;
    results[request >> 8] = waitFlagsUntil(&flags_shared, request >> 2 & 63, request & 3, FOREVER);
}

static void wait_with_the_mutex(void *argument)
{
    mutex_lock(&mutex_held);
    wait_for(argument);
    mutex_unlock(&mutex_held);
}

static void want_the_mutex(void *unused)
{
    (void)unused;
    mutex_lock(&mutex_held);
    mutex_unlock(&mutex_held);
}

OS_IRQ_HANDLER(setter, 1, IRQ_SOFTWARE)
{
    assert(!waitFlagsUntil(&flags_shared, 32, FLAGS_ANY, 0));
    setFlags(&flags_shared, 48);
    assert(waitFlagsUntil(&flags_shared, 48, FLAGS_CONSUME, 0) == 32);
}

static void tries(Flags_t *flags)
{
    assert(!getFlags(flags) && !waitFlagsUntil(flags, ~0U, FLAGS_ANY, 0));
    setFlags(flags, 0x80000005);
    assert(waitFlagsUntil(flags, 6, FLAGS_ANY, 0) == 4);
    assert(!waitFlagsUntil(flags, 6, FLAGS_ALL | FLAGS_CONSUME, 0));
    assert(waitFlagsUntil(flags, 0x80000001, FLAGS_ALL, FOREVER) == 0x80000001);
    assert(waitFlagsUntil(flags, 3, FLAGS_ANY | FLAGS_CONSUME, 0) == 1);
    assert(clearFlags(flags, 4) == 0x80000004 && clearFlags(flags, ~0U) == 0x80000000);
    Time_t time = getTime() + MOMENT;
    assert(!waitFlagsUntil(flags, 1, FLAGS_ANY, time) && getTime() >= time);
}

OS_TASKENTRY(main)
{
    tries(&flags_own);
    Flags_t made;
    memset(&made, 0xFF, sizeof made);
    initFlags(&made, 9);
    assert(clearFlags(&made, 9) == 9);
    tries(&made);

    /* The higher consumer gets the bit, and those that only look see it wherever they stand. */
    start(2, 6, wait_for, REQUEST(0, 1, FLAGS_CONSUME));
    start(3, 8, wait_for, REQUEST(1, 1, FLAGS_CONSUME));
    start(4, 7, wait_for, REQUEST(2, 3, FLAGS_ANY));
    start(1, 9, wait_for, REQUEST(3, 6, FLAGS_ALL | FLAGS_CONSUME));
    setFlags(&flags_shared, 1);
    SOON(!results[0] && results[1] == 1 && results[2] == 1 && !getFlags(&flags_shared));
    setFlags(&flags_shared, 2);
    assert(!results[3]);
    setFlags(&flags_shared, 13);
    assert(results[3] == 6); /* it is higher, so it has run */
    finish();
    assert(results[0] == 1 && clearFlags(&flags_shared, ~0U) == 8);

    /* A pulse reaches whoever waits. */
    start(2, 1, wait_for, REQUEST(0, 2, FLAGS_ANY));
    setFlags(&flags_shared, 2);
    clearFlags(&flags_shared, 2);
    finish();
    assert(results[0] == 2);

    start(2, 6, wait_for, REQUEST(0, 16, FLAGS_CONSUME));
    raiseInterrupt(1);
    finish();
    assert(results[0] == 16 && !getFlags(&flags_shared));

    /* A boost takes a waiter to the front. */
    results[0] = results[1] = 0;
    start(2, 2, wait_with_the_mutex, REQUEST(0, 1, FLAGS_CONSUME));
    start(3, 6, wait_for, REQUEST(1, 1, FLAGS_CONSUME));
    start(4, 9, want_the_mutex, 0);
    sleepFor(MOMENT);
    setFlags(&flags_shared, 1);
    SOON(results[0] == 1 && !results[1]);
    setFlags(&flags_shared, 1);
    finish();
}
