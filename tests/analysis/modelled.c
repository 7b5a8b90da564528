/* An application with all that the analysis models. */
#include <arch/mutex.h>
#include <kernel/smartos.h>

OS_CREATE_MUTEX(m);
OS_CREATE_RESOURCE(r, 9);
OS_CREATE_SPINLOCK(s);

OS_PERIODIC_TASK(first, 1, 128, 7, OS_MS(5), OS_MS(4));
OS_PERIODIC_TASK_AT(second, 2, 128, 3, OS_MS(5), OS_MS(5), OS_US(300));
OS_TASK(background, 2, 128, 1);

OS_TASKENTRY(first)
{
    raiseInterrupt(3);
    for (int round = 1; round <= 2; round++) {
        mutex_lock(&mutex_m);
        uint32_t saved = enterCritical();
        exitCritical(saved);
        burnFor(round * OS_US(10));
        mutex_unlock(&mutex_m);
    }
    burnFor(OS_US(40));
}

OS_TASKENTRY(second)
{
    mutex_lock(&mutex_m);
    mutex_unlock(&mutex_m);
    getResource(&resource_r);
    releaseResource(&resource_r);
    spinlock_lock(&spinlock_s);
    spinlock_unlock(&spinlock_s);
}

OS_TASKENTRY(background)
{
    burnFor(OS_US(500));
}

OS_IRQ_HANDLER(tick, 3, IRQ_SOFTWARE)
{
    spinlock_lock(&spinlock_s);
    spinlock_unlock(&spinlock_s);
}
