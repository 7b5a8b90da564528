/* While core 1 takes and leaves the interrupt for one wake-up, a second from another core, a raise
 * and a boost come at every distance in cycles. Each arrives.
 * run:
 * run: memory=shared */
#include "check.h"

OS_TASK(first, 1, 128, 30);
OS_TASK(second, 1, 128, 20);
OS_TASK(owner, 1, 128, 1);
OS_TASK(early, 2, 128, 10);
OS_TASK(late, 3, 128, 10);

OS_CREATE_SEMAPHORE(first, 0);
OS_CREATE_SEMAPHORE(second, 0);
OS_CREATE_MUTEX(held);

enum { WAKE, RAISE, BOOST, KINDS };
enum { EARLIEST = -120, DISTANCES = 420, ROUNDS = KINDS * DISTANCES };

static volatile int firsts, seconds;
static Task_t *owner;

static Time_t moment(int round)
{
    return getStartTime() + (round + 1) * OS_US(200);
}

OS_TASKENTRY(first)
{
    for (;; firsts++)
        takeSemaphore(&semaphore_first);
}

OS_TASKENTRY(second)
{
    for (;; seconds++)
        takeSemaphore(&semaphore_second);
}

OS_IRQ_HANDLER(raised, 1, IRQ_SOFTWARE)
{
    seconds++;
}

OS_TASKENTRY(owner)
{
    owner = getCurrentTask();
    mutex_lock(&mutex_held);
    sleepUntil(FOREVER);
}

OS_TASKENTRY(early)
{
    for (int round = 0; round < ROUNDS; round++) {
        sleepUntil(moment(round));
        giveSemaphore(&semaphore_first);
        sleepUntil(moment(round) + OS_US(60));
        assert(firsts == round + 1);
        assert(round / DISTANCES == BOOST ? owner->effective_priority == 10 : seconds == round + 1);
    }
    os_exit(0);
}

OS_TASKENTRY(late)
{
    for (int round = 0;; round++) {
        sleepUntil(moment(round) + CYCLES(EARLIEST + round % DISTANCES));
        if (round / DISTANCES == WAKE)
            giveSemaphore(&semaphore_second);
        else if (round / DISTANCES == RAISE)
            raiseInterrupt(1);
        else
            mutex_lock_until(&mutex_held, moment(round) + OS_US(100));
    }
}
