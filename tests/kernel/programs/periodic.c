/* Releases keep to their grid on every core; late jobs queue, and count from their release. */
#include "check.h"

#define PERIOD OS_MS(1)
#define PROMPT CYCLES(400)

OS_PERIODIC_TASK(steady, 1, 128, 20, PERIOD, PERIOD);
OS_PERIODIC_TASK_AT(offset, 2, 128, 20, PERIOD, PERIOD, OS_US(250));
OS_PERIODIC_TASK(overrun, 3, 128, 20, PERIOD, OS_US(800));
OS_PERIODIC_TASK(blocked, 4, 128, 20, PERIOD, 2 * PERIOD);
OS_TASK(test, 1, 256, 10);

static void check_release(int *jobs, Time_t offset)
{
    Time_t release = getStartTime() + offset + (*jobs)++ * PERIOD;
    assert(getTime() >= release && getTime() < release + PROMPT);
}

OS_TASKENTRY(steady)
{
    static int jobs;
    check_release(&jobs, 0);
}

OS_TASKENTRY(offset)
{
    static int jobs;
    check_release(&jobs, OS_US(250));
}

/* Job 1 ends at 3.9 ms, so jobs 1, 2 and 3 are late. */
OS_TASKENTRY(overrun)
{
    static int jobs;
    if (jobs++ == 1)
        sleepUntil(getStartTime() + OS_US(3900));
}

OS_TASKENTRY(blocked)
{
    sleepUntil(FOREVER);
}

static TaskInfo_t named(const char *name)
{
    TaskInfo_t info;
    for (size_t index = 0; getTaskInfo(index, &info) && strcmp(info.name, name) != 0; index++)
        ;
    return info;
}

OS_TASKENTRY(test)
{
    sleepUntil(getStartTime() + OS_US(9400));
    TaskInfo_t info = named("steady");
    assert(info.jobs == 10 && !info.deadline_misses && info.state == OS_TASK_SLEEPING);
    assert(named("offset").jobs == 10);
    info = named("overrun");
    assert(info.jobs == 10 && info.deadline_misses == 3);
    assert(info.worst_response_ns >= OS_US(2900) && info.worst_response_ns < OS_US(2900) + PROMPT);
    info = named("blocked");
    assert(info.jobs == 0 && info.deadline_misses == 8);
    os_exit(0);
}
