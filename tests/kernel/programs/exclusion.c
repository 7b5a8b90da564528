/* Mutexes, resources and spinlocks keep all cores apart, and spinlocks nest in any order.
 * run:
 * run: memory=shared arbiter=priority
 * run: board=qemu */
#include "check.h"

enum { ROUNDS = ON_QEMU ? 2000 : 40 };

OS_CREATE_MUTEX(it);
OS_CREATE_RESOURCE(it, 50);
OS_CREATE_SPINLOCK(outer);
OS_CREATE_SPINLOCK(inner);
OS_TASK_EACH_CORE(count, 128, 10);

static volatile int totals[3];
static atomic_int done;

static bool is_masked(void)
{
    uint32_t saved = enterCritical();
    exitCritical(saved);
    return !saved;
}

OS_TASKENTRY(count)
{
    for (int round = 0; round < ROUNDS; round++) {
        mutex_lock(&mutex_it);
        totals[0]++;
        mutex_unlock(&mutex_it);
        getResource(&resource_it);
        totals[1]++;
        releaseResource(&resource_it);
        spinlock_lock(&spinlock_outer);
        spinlock_lock(&spinlock_inner);
        spinlock_unlock(round % 2 ? &spinlock_outer : &spinlock_inner);
        assert(is_masked());
        totals[2] += round % 2;
        spinlock_unlock(round % 2 ? &spinlock_inner : &spinlock_outer);
        assert(!is_masked());
    }
    if (++done == OS_CORES)
        assert(totals[0] == OS_CORES * ROUNDS && totals[1] == totals[0] &&
               totals[2] == totals[0] / 2);
}
