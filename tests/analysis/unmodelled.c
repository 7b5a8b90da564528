/* Each task does something that the analysis has no model for. */
#include <arch/mutex.h>
#include <kernel/smartos.h>
#include <libs/printfx.h>
#include <stdio.h>

OS_CREATE_SEMAPHORE(plenty, 1000);
OS_CREATE_EVENT(never);
OS_CREATE_MUTEX(outer);
OS_CREATE_MUTEX(inner);
OS_CREATE_MUTEX(untaken);

#define EACH_MILLISECOND(name, core)                          \
    OS_PERIODIC_TASK(name, core, 128, 5, OS_MS(1), OS_MS(1)); \
    OS_TASKENTRY(name)

static volatile bool one_day;

EACH_MILLISECOND(napper, 1)
{
    sleepFor(OS_US(20));
}

EACH_MILLISECOND(taker, 1)
{
    takeSemaphore(&semaphore_plenty);
}

static __attribute__((noinline)) void wait_for_ever(void)
{
    mutex_lock(&mutex_untaken);
    waitEvent(&event_never);
    char key;
    if (fread(&key, 1, 1, stdin))
        printfx("%c", key);
}

EACH_MILLISECOND(rare, 2)
{
    if (one_day)
        wait_for_ever();
    mutex_lock(&mutex_inner);
    mutex_unlock(&mutex_inner);
}

EACH_MILLISECOND(nester, 3)
{
    mutex_lock(&mutex_outer);
    mutex_lock(&mutex_inner);
    mutex_unlock(&mutex_inner);
    mutex_unlock(&mutex_outer);
}

EACH_MILLISECOND(restless, 3)
{
    setPriority(6);
    setPriority(5);
}

EACH_MILLISECOND(starved, 4)
{
}

OS_TASK(endless, 4, 128, 9);
OS_TASKENTRY(endless)
{
    burnFor(FOREVER);
}

OS_IRQ_HANDLER(silent, 1, IRQ_SOFTWARE)
{
}
