/* Priorities, yielding, suspending and resuming. */
#include <compat/cmsis/thread.h>
#include <kernel/control.h>

OS_API osStatus_t osThreadSetPriority(osThreadId_t thread_id, osPriority_t priority)
{
    osStatus_t status = os_cmsis_check_thread(thread_id);
    if (status != osErrorISR && (priority < osPriorityIdle || priority > osPriorityISR))
        return osErrorParameter;
    if (status == osOK)
        setTaskPriority(thread_id, priority);
    return status;
}

/* A native task may be higher, or lend a higher priority, than the type has names for. */
OS_API osPriority_t osThreadGetPriority(osThreadId_t thread_id)
{
    if (os_cmsis_check_thread(thread_id) != osOK)
        return osPriorityError;
    unsigned priority = ARCH_READ(((Task_t *)thread_id)->effective_priority);
    return priority < osPriorityISR ? (osPriority_t)priority : osPriorityISR;
}

OS_API osStatus_t osThreadYield(void)
{
    if (!arch_is_unmasked())
        return os_cmsis_in_interrupt() ? osErrorISR : osOK;
    yield();
    os_cmsis_move_if_asked();
    return osOK;
}

/* The thread is stopped first, so that it does not run on from the wait that this ends. */
OS_API osStatus_t osThreadSuspend(osThreadId_t thread_id)
{
    osStatus_t status = os_cmsis_check_thread(thread_id);
    if (status != osOK)
        return status;
    bool is_self = thread_id == os_self;
    if (is_self && !os_cmsis_can_wait())
        return osErrorResource;
    suspendTask(thread_id);
    if (is_self)
        os_cmsis_move_if_asked();
    else
        os_cmsis_end_wait(thread_id);
    return osOK;
}

OS_API osStatus_t osThreadResume(osThreadId_t thread_id)
{
    osStatus_t status = os_cmsis_check_thread(thread_id);
    if (status != osOK)
        return status;
    if (isTaskSuspended(thread_id))
        resumeTask(thread_id);
    else if (os_cmsis_is_waiting(thread_id))
        os_cmsis_end_wait(thread_id);
    else
        return osErrorResource;
    return osOK;
}
