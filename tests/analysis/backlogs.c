/* Signals that wait, and times that have passed, so that jobs come much closer than their period.
 * Each core has tasks of one kind. */
#include <arch/message_passing.h>
#include <kernel/flags.h>
#include <kernel/smartos.h>
#include <kernel/timing.h>

#define TASK(name, core, priority)      \
    OS_TASK(name, core, 128, priority); \
    OS_TASKENTRY(name)

/* Core 1: times that go back. */
TASK(narrow, 1, 10)
{
    for (uint32_t next = 0;;)
        sleepUntil(next += OS_MS(2)); /* narrow */
}

TASK(product, 1, 11)
{
    Time_t start = getStartTime();
    for (uint32_t k = 1;; k++)
        sleepUntil(start + (uint32_t)(k * 2000000)); /* product */
}

TASK(offset, 1, 14)
{
    static volatile int sink;
    Time_t start = getStartTime(), next = start + OS_MS(2);
    for (uint32_t ns = 2000000;; sink = sink ? 2 : 0) {
        sleepUntil(next); /* offset */
        next = start + (ns += 2000000);
        __asm__ volatile("" : "+r"(sink));
    }
}

TASK(rewinds, 1, 12)
{
    Time_t next = getStartTime();
    sleepUntil(next + OS_MS(25));
    for (;;)
        sleepUntil(next += OS_MS(1)); /* rewinds */
}

TASK(armed, 1, 13)
{
    Time_t next = getTime();
    sleepFor(OS_MS(25));
    for (;;)
        sleepUntil(next += OS_MS(1)); /* armed */
}

TASK(past, 1, 1)
{
    for (;;)
        sleepUntil(getTime() - OS_US(10)); /* past */
}

TASK(wide_product, 1, 20)
{
    Time_t start = getStartTime();
    for (uint32_t k = 1;; k++)
        sleepUntil(start + k * OS_MS(2));
}

TASK(adds_last, 1, 21)
{
    for (Time_t next = getStartTime();; next += OS_MS(2))
        sleepUntil(next);
}

/* Core 2: one call that waits for different things. */
OS_CREATE_FLAGS(channels);
static Event_t events[8];
static volatile unsigned turn;

TASK(by_bit, 2, 10)
{
    for (;;)
        waitFlagsUntil(&flags_channels, 1U << (turn++ & 15), FLAGS_CONSUME, FOREVER); /* by_bit */
}

TASK(by_index, 2, 11)
{
    for (;;)
        waitEvent(&events[turn++ & 7]); /* by_index */
}

/* Its chain can last until another task sets the second bit. */
OS_CREATE_FLAGS(halves);
OS_CHAIN(half, OS_MS(20), source, both);
TASK(both, 2, 20)
{
    for (;;)
        waitFlagsUntil(&flags_halves, 3, FLAGS_ALL | FLAGS_CONSUME, FOREVER);
}

/* Core 3: receivers that are not always there. */
OS_CREATE_MAILBOX(left, 2, 4);
OS_CREATE_MAILBOX(kept, 2, 4);
OS_CREATE_MAILBOX(early, 2, 4);
OS_CREATE_MAILBOX(unborn, 2, 4);
static Task_t tasks[2];
static uint32_t stacks[2][128];

TASK(leaver, 3, 20)
{
    for (uint32_t word = 0; word != 2;)
        receiveUntil(&mailbox_left, 1, NULL, &word, FOREVER);
}

TASK(keeper, 3, 21)
{
    for (uint32_t word; receiveUntil(&mailbox_kept, 1, NULL, &word, FOREVER);)
        continue;
}

static void early(void *box)
{
    for (uint32_t word;;)
        receiveUntil(box, 1, NULL, &word, FOREVER);
}

static void unborn(void *box)
{
    for (uint32_t words[2];;)
        receiveUntil(box, 1, NULL, words + 1, FOREVER);
}

OS_DEADLINE(early, OS_MS(20));
TASK(maker, 3, 10)
{
    burnFor(OS_MS(3));
    createTask(&tasks[0], "early", 3, stacks[0], 128, 22, early, &mailbox_early);
    sleepFor(OS_MS(100));
    createTask(&tasks[1], "unborn", 3, stacks[1], 128, 5, unborn, &mailbox_unborn); /* unborn */
}

OS_PERIODIC_TASK(source, 4, 128, 10, OS_MS(20), OS_MS(20));
OS_TASKENTRY(source)
{
    static uint32_t count;
    count++;
    setFlags(&flags_channels, 0xFFFF);
    setFlags(&flags_halves, 1);
    setEvent(&events[-count & 7]);
    send(&mailbox_left, 1, 2, &count);
    send(&mailbox_kept, 1, 2, &count);
    send(&mailbox_early, 1, 2, &count);
    send(&mailbox_unborn, 1, 2, &count);
}
