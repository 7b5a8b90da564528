/* Two tasks take two mutexes in opposite orders. One leaves marks while it is boosted. */
#include <arch/mutex.h>
#include <kernel/smartos.h>

OS_CREATE_MUTEX(map);
OS_CREATE_MUTEX(log);
OS_TASK(logger, 1, 128, 10);
OS_TASK(control, 2, 128, 20);

OS_TASKENTRY(control)
{
    mutex_lock(&mutex_map);
    burnFor(OS_US(50));
    mutex_lock(&mutex_log);
}

OS_TASKENTRY(logger)
{
    mutex_lock(&mutex_log);
    burnFor(OS_US(500));
    traceMark("in the middle");
    burnFor(OS_US(500));
    mutex_lock(&mutex_map);
}
