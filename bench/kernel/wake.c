/* Cycles from before a give on core 1 to after the take returns on core 2. All cores count the same
 * cycles. First core 2 idles; then it runs a lower task, and the others use the bus as well. */
#include "tally.h"
#include <kernel/smartos.h>

#if OS_CORES > 1
Tally_t wake_idle, wake_busy;

OS_CREATE_SEMAPHORE(signal, 0);
OS_CREATE_SEMAPHORE(answer, 0);
OS_CREATE_EVENT(work);

OS_TASK(giver, 1, 128, 20);
OS_TASK(taker, 2, 128, 20);
OS_TASK_EACH_CORE(busy, 128, 1);

static Event_t own[OS_CORES] OS_ZEROED_IPC_(own);
static volatile uint32_t woken_at;

OS_TASKENTRY(busy)
{
    waitEvent(&event_work);
    for (;;) {
        setEvent(&own[getCoreId() - 1]);
        waitEvent(&own[getCoreId() - 1]);
    }
}

OS_TASKENTRY(taker)
{
    for (;;) {
        takeSemaphore(&semaphore_signal);
        woken_at = COUNTER(mcycle);
        giveSemaphore(&semaphore_answer);
    }
}

static void measure(Tally_t *into)
{
    for (int round = 0; round < ROUNDS; round++) {
        sleepFor(OS_US(10) + 20 * round);
        uint32_t start = COUNTER(mcycle);
        giveSemaphore(&semaphore_signal);
        takeSemaphore(&semaphore_answer);
        tally(into, woken_at - start);
    }
}

OS_TASKENTRY(giver)
{
    measure(&wake_idle);
    notifyEvent(&event_work);
    measure(&wake_busy);
    os_exit(0);
}
#endif
