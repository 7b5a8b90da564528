/* Mutexes. */
#include <kernel/inherit.h>
#include <kernel/sched.h>

/* The count goes up first, so that a wait with no timeout is a tail call. */
void mutex_lock(Lock_var_t *mutex)
{
    OS_CHECK(arch_is_unmasked(), OS_WRONG_CONTEXT);
    os_self->mutexes++;
    if (!os_acquire_quickly(&mutex->mutex))
        os_acquire(&mutex->mutex, arch_mask(), OS_WAIT_FOR_EVER, 0);
}

Result_t mutex_lock_until(Lock_var_t *mutex, Time_t time)
{
    OS_CHECK(!os_in_handler(), OS_WRONG_CONTEXT);
    os_check_may_wait(arch_is_unmasked(), time);
    if (!os_acquire_quickly(&mutex->mutex) &&
        !os_acquire_until(&mutex->mutex, arch_mask(), time, 0))
        return FAILURE;
    os_self->mutexes++;
    return SUCCESS;
}

static __attribute__((noinline)) void unlock_slowly(OsMutex_t *mutex)
{
    os_check_owner(mutex);
    uintptr_t saved = arch_mask();
    Task_t *heir = os_release(mutex, saved, 0);
    os_rerank(os_self);
    os_wake_and_leave(heir, saved);
}

void mutex_unlock(Lock_var_t *mutex)
{
    os_self->mutexes--;
    if (!os_release_quickly(&mutex->mutex))
        unlock_slowly(&mutex->mutex);
}
