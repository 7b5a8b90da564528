/* Barriers: nobody passes early, one task of each round is the last, and a timeout leaves.
 * run:
 * run: cores=1
 */
#include "check.h"
#include <kernel/barrier.h>

enum { PARTIES = 6, ROUNDS = 12 };
OS_CREATE_BARRIER(all, PARTIES);
OS_TASK(main, 1, 256, 5);

static Barrier_t pair;
static atomic_int arrived[ROUNDS], last[ROUNDS];

static void work(void *number)
{
    for (int round = 0; round < ROUNDS; round++) {
        burnFor(CYCLES(((uintptr_t)number * 7 + round * 3) % 5 * 100));
        arrived[round]++;
        int result = waitBarrierUntil(&barrier_all, FOREVER);
        assert(arrived[round] == PARTIES && (result == SUCCESS || result == BARRIER_LAST));
        last[round] += result == BARRIER_LAST;
    }
}

static void wait_for_a_partner(void *unused)
{
    (void)unused;
    assert(waitBarrierUntil(&pair, FOREVER) == SUCCESS);
}

OS_IRQ_HANDLER(partner, 1, IRQ_SOFTWARE)
{
    assert(waitBarrierUntil(&pair, 0) == BARRIER_LAST && !waitBarrierUntil(&pair, 0));
}

OS_TASKENTRY(main)
{
    for (int number = 0; number < PARTIES; number++)
        spawn(1 + number, 1 + number % 3, work, number);
    finish();
    for (int round = 0; round < ROUNDS; round++)
        assert(last[round] == 1);

    initBarrier(&pair, 1);
    assert(waitBarrierUntil(&pair, 0) == BARRIER_LAST);
    initBarrier(&pair, 2);
    Time_t time = getTime() + MOMENT;
    assert(!waitBarrierUntil(&pair, 0) && !waitBarrierUntil(&pair, time) && getTime() >= time);
    assert(info_of(start(2, 6, wait_for_a_partner, 0)).state == OS_TASK_WAITING);
    raiseInterrupt(1);
    finish();
}
