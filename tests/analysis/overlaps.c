/* On each core a low task's sections overlap, and so keep a high task out for 200 us in all. The
 * periods drift, so that the two meet only after the first 3 ms. */
#include <arch/mutex.h>
#include <kernel/smartos.h>

#define PAIR(name, core)                                                           \
    OS_PERIODIC_TASK(above_##name, core, 128, 9, OS_US(1000), OS_US(1000));        \
    OS_TASKENTRY(above_##name)                                                     \
    {                                                                              \
    }                                                                              \
    OS_PERIODIC_TASK_AT(name, core, 128, 5, OS_US(1050), OS_US(1050), OS_US(590)); \
    OS_TASKENTRY(name)

OS_CREATE_SPINLOCK(a);
OS_CREATE_SPINLOCK(b);
OS_CREATE_SPINLOCK(c);
OS_CREATE_SPINLOCK(d);
OS_CREATE_SPINLOCK(e);
OS_CREATE_RESOURCE(r, 9);

PAIR(chain, 1)
{
    spinlock_lock(&spinlock_a);
    burnFor(OS_US(70));
    spinlock_lock(&spinlock_b);
    spinlock_unlock(&spinlock_a);
    burnFor(OS_US(70));
    spinlock_lock(&spinlock_a);
    spinlock_unlock(&spinlock_b);
    burnFor(OS_US(60));
    spinlock_unlock(&spinlock_a);
}

PAIR(ceiling_then_mask, 2)
{
    getResource(&resource_r);
    burnFor(OS_US(100));
    uint32_t saved = enterCritical();
    releaseResource(&resource_r);
    burnFor(OS_US(100));
    exitCritical(saved);
}

PAIR(nested, 3)
{
    uint32_t saved = enterCritical();
    spinlock_lock(&spinlock_c);
    burnFor(OS_US(200));
    spinlock_unlock(&spinlock_c);
    exitCritical(saved);
}

PAIR(crossed, 4)
{
    spinlock_lock(&spinlock_d);
    burnFor(OS_US(20));
    spinlock_lock(&spinlock_e);
    burnFor(OS_US(80));
    spinlock_unlock(&spinlock_d);
    burnFor(OS_US(100));
    spinlock_unlock(&spinlock_e);
}
