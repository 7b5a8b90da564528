/* Waiting for an object, and waking a waiter: see wait.h. */
#include <compat/cmsis/wait.h>
#include <kernel/clock.h>

ARCH_TASK_LOCAL(OsCmsisTask_t, os_cmsis_task);

void os_cmsis_sleep(Time_t time)
{
    os_cmsis_begin_wait(os_self);
    sleepUntil(time);
    os_cmsis_finish_wait();
    os_cmsis_move_if_asked();
}

int32_t os_cmsis_block(OsRequests_t *waiters, const OsService_t *service, uintptr_t saved,
                       Time_t time, OsState_t state)
{
    if (!time || !arch_was_unmasked(saved) || os_self->core->preempt_count) {
        os_requests_unlock(waiters, saved);
        return time ? osErrorTimeout : osErrorResource;
    }
    os_cmsis_begin_wait(waiters);
    os_requests_block(waiters, service, saved, time, state);
    int32_t result = os_cmsis_finish_wait() ? (int32_t)os_self->key : osErrorTimeout;
    os_cmsis_move_if_asked();
    return result;
}

/* As queue.c's `pop_with_windows`. */
Task_t *os_cmsis_drop_overdue(OsRequests_t *waiters, uintptr_t saved)
{
    OsLock_t *lock = &waiters->queue.lock;
    Task_t *first;
    while ((first = waiters->queue.first) && os_timer_is_overdue(first)) {
        os_requests_remove(waiters, first);
        first->dropped = true;
        if (arch_was_unmasked(saved))
            os_lock_wait(lock, lock->serving, OS_LOCK_RETRIES | OS_LOCK_WINDOW);
    }
    return first;
}

osStatus_t os_cmsis_wake(OsRequests_t *waiters, Task_t *waiter, uintptr_t saved)
{
    os_requests_remove(waiters, waiter);
    os_lock_release(&waiters->queue.lock, waiters->queue.lock.serving);
    os_sched_wake_one(waiter, saved);
    return osOK;
}
