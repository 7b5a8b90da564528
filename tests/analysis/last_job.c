/* Something that is short at first takes LONG_US at its eleventh time, 10 ms into the run. */
/* lint: -DLONG_US=1 -DIN_A_JOB */
#include <arch/mutex.h>
#include <kernel/smartos.h>

OS_CREATE_SPINLOCK(s);

static __attribute__((unused)) void mostly_short(void)
{
    static int times;
    burnFor(++times == 11 ? OS_US(LONG_US) : OS_US(5));
}

OS_PERIODIC_TASK(worker, 1, 128, 5, OS_MS(1), OS_MS(20));
OS_TASKENTRY(worker)
{
    raiseInterrupt(3);
    spinlock_lock(&spinlock_s);
#ifdef IN_A_SECTION
    mostly_short();
#endif
    spinlock_unlock(&spinlock_s);
#ifdef IN_A_JOB
    mostly_short();
#endif
    burnFor(OS_US(800));
}

OS_IRQ_HANDLER(helper, 3, IRQ_SOFTWARE)
{
#ifdef IN_A_HANDLER
    mostly_short();
#endif
}

#ifdef EXITS
OS_PERIODIC_TASK_AT(ender, 2, 128, 5, OS_MS(1), OS_MS(1), OS_US(950));
OS_TASKENTRY(ender)
{
    static int jobs;
    if (++jobs == 11)
        os_exit(0);
}
#endif
