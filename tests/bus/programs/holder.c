/* A task of priority 1 holds a spinlock three times: alone, while all other cores wait for it at
 * priority 200, and while those have interrupts pending too. Prints the cycles that its work took.
 */
#include "cycles.h"

#include <arch/mutex.h>
#include <assert.h>
#include <kernel/placement.h>
#include <kernel/smartos.h>
#include <libs/printfx.h>

#define ROUND(n) (getStartTime() + OS_MS(2 * (n) + 1))

OS_CREATE_SPINLOCK(wanted);
OS_ZEROED_IN_SHARED_RAM static volatile uint32_t word; /* the work must cross the bus */
static volatile uint32_t asked[OS_CORES], entered;

OS_TASK(holder, 1, 256, 1);

OS_TASKENTRY(holder)
{
    for (int round = 0; round < 3; round++) {
        sleepUntil(ROUND(round));
        spinlock_lock(&spinlock_wanted);
        for (int core = 2; round && core <= OS_CORES; core++) {
            while (asked[core - 1] != (uint32_t)round) {
            }
        }
        burnFor(OS_US(40));
        for (int core = 2; round == 2 && core <= OS_CORES; core++)
            raiseInterrupt(core);
        uint32_t start = cycles();
        for (int i = 0; i < 100; i++)
            word += i;
        uint32_t taken = cycles() - start;
        assert(entered == (round == 2 ? OS_CORES - 1 : 0));
        spinlock_unlock(&spinlock_wanted);
        printfx("%u\n", (unsigned)taken);
    }
    sleepUntil(ROUND(3));
    assert(entered == 2 * (OS_CORES - 1));
}

OS_TASK_EACH_CORE(waiter, 256, 200);

OS_TASKENTRY(waiter)
{
    for (int round = 1; round < 3 && getCoreId() != 1; round++) {
        sleepUntil(ROUND(round) + OS_US(100));
        uint32_t saved = enterCritical(); /* or it could starve before it has begun to wait */
        asked[getCoreId() - 1] = round;
        spinlock_lock(&spinlock_wanted);
        entered++;
        spinlock_unlock(&spinlock_wanted);
        exitCritical(saved);
    }
}
