/* Conditions. */
#include <kernel/condition.h>
#include <kernel/inherit.h>
#include <kernel/queue.h>

/* The caller joins the queue before it lets the mutex go, so no signal falls in between. */
Result_t waitConditionUntil(Condition_t *condition, Lock_var_t *mutex, Time_t time)
{
    os_check_may_wait(arch_is_unmasked(), time);
    os_check_owner(&mutex->mutex);
    if (os_has_passed(time))
        return FAILURE;
    os_self->mutexes--;
    arch_mask();
    os_lock(&condition->queue.lock, ARCH_UNMASKED);
    os_queue_join(&condition->queue, OS_ON_CONDITION);
    if (!os_release_quickly(&mutex->mutex)) {
        os_let_interrupts_in();
        os_self->core->pins++;
        Task_t *heir = os_release(&mutex->mutex, ARCH_UNMASKED, 0);
        os_self->core->pins--;
        os_rerank(os_self);
        if (heir)
            os_wake(heir);
    }
    Result_t result = os_queue_suspend(time);
    mutex_lock(mutex);
    return result;
}

void waitCondition(Condition_t *condition, Lock_var_t *mutex)
{
    waitConditionUntil(condition, mutex, FOREVER);
}

void signalCondition(Condition_t *condition)
{
    uintptr_t saved = arch_mask();
    uintptr_t ticket = os_lock(&condition->queue.lock, saved);
    Task_t *waiter = os_queue_pop(&condition->queue);
    os_unlock(&condition->queue.lock, ticket);
    if (waiter)
        os_wake_and_leave(waiter, saved);
    else
        arch_restore(saved);
}

void broadcastCondition(Condition_t *condition)
{
    uintptr_t saved = arch_mask();
    os_wake_all_and_leave(os_queue_detach(&condition->queue, saved), saved);
}
