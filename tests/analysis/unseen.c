/* Each task can be kept waiting in a way that a run does not show, or not as a wait. */
#include <arch/mutex.h>
#include <drv/gpio.h>
#include <kernel/smartos.h>
#include <stdatomic.h>
#include <stdio.h>

OS_CREATE_MUTEX(usual);
OS_CREATE_MUTEX(other);
OS_CREATE_EVENT(flag);

#define EACH_MILLISECOND(name, core)                          \
    OS_PERIODIC_TASK(name, core, 256, 5, OS_MS(1), OS_MS(1)); \
    OS_TASKENTRY(name)

static volatile bool one_day;
static atomic_int busy;
static _Atomic struct {
    int words[3];
} wide;

EACH_MILLISECOND(regular, 1)
{
    mutex_lock(&mutex_other);
    mutex_unlock(&mutex_other);
    raiseInterrupt(2);
}

EACH_MILLISECOND(seldom, 1)
{
    mutex_lock(&mutex_usual);
    mutex_unlock(&mutex_usual);
    if (one_day) {
        mutex_lock(&mutex_other);
        mutex_unlock(&mutex_other);
        puts("at last");
    }
}

EACH_MILLISECOND(checker, 2)
{
    one_day = checkEvent(&event_flag);
}

EACH_MILLISECOND(copier, 2)
{
    __typeof__((void)0, wide) copy = wide;
    one_day = copy.words[0];
}

EACH_MILLISECOND(watcher, 3)
{
    while (one_day)
        ;
}

EACH_MILLISECOND(spinner, 3)
{
    while (atomic_exchange(&busy, 1))
        ;
    busy = 0;
}

EACH_MILLISECOND(presser, 3)
{
    while (readInputs())
        ;
}

EACH_MILLISECOND(monitor, 4)
{
    TaskInfo_t task;
    getTaskInfo(0, &task);
}

static __attribute__((section(".ramfunc"), noinline)) void doze(void)
{
    if (one_day)
        sleepFor(OS_US(1));
}

EACH_MILLISECOND(hasty, 4)
{
    doze();
}

static void work(void *argument)
{
    (void)argument;
    if (one_day)
        setEvent(&event_flag);
}

OS_STARTUP(hire)
{
    static Task_t task;
    static uint32_t stack[128];
    createTask(&task, "hired", 4, stack, 128, 1, work, NULL);
}
