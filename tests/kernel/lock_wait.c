/* Times the wait for a kernel lock. Cores 2 and 3 keep a mailbox's lock busy with long copies, and
 * a task of core 1 asks for it at many moments. In every other round, core 4 interrupts that wait.
 * The results are in cycles. */
#include <arch/message_passing.h>
#include <kernel/smartos.h>

enum { BYTES = 1024, DEST = 1, ROUNDS = 40 };

#define CYCLE_NS (1000000000 / SOC_CLOCK_HZ)

/* One call of a hog, alone; the longest call of core 1; and the longest from raising its interrupt
 * to the handler. */
volatile uint32_t section, worst_wait, worst_latency;

OS_TASK(waiter, 1, 128, 1);
OS_TASK(one_hog, 2, 128, 10);
OS_TASK(other_hog, 3, 128, 10);
OS_TASK(raiser, 4, 128, 10);

static Mailbox_t box;
static uint32_t slots[OS_MAILBOX_WORDS(2, BYTES)], messages[2][BYTES / 4];
static volatile Time_t raised;

static Time_t moment(int round)
{
    return getStartTime() + OS_US(200) + round * OS_US(251);
}

static void note(volatile uint32_t *worst, Time_t since)
{
    uint32_t cycles = (uint32_t)(getTime() - since) / CYCLE_NS;
    if (cycles > *worst)
        *worst = cycles;
}

OS_STARTUP(prepare)
{
    initMailbox(&box, slots, 2, BYTES);
    Time_t start = getTime();
    send(&box, DEST, 0, messages[0]);
    note(&section, start);
    receive(&box, DEST, NULL, messages[0]);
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

OS_IRQ_HANDLER(bell, 1, IRQ_SOFTWARE)
{
    note(&worst_latency, raised);
}

OS_TASKENTRY(raiser)
{
    for (int round = 1; round < ROUNDS; round += 2) {
        sleepUntil(moment(round) + OS_US(6));
        raised = getTime();
        raiseInterrupt(1);
    }
}

OS_TASKENTRY(waiter)
{
    for (int round = 0; round < ROUNDS; round++) {
        sleepUntil(moment(round));
        Time_t start = getTime();
        receive(&box, DEST + 1, NULL, messages[0]); /* it takes the lock, and finds nothing */
        note(&worst_wait, start);
    }
    os_exit(0);
}
