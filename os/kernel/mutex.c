/* The application's mutexes: the fast paths of inherit.h, and the slow paths of inherit.c behind
 * them. Each task counts its mutexes, so that ending with one held is a fault. */
#include <kernel/inherit.h>
#include <kernel/sched.h>

/* The count goes up first, so that the slow path is a tail call. */
void mutex_lock(Lock_var_t *mutex)
{
    OS_CHECK(arch_is_unmasked(), OS_WRONG_CONTEXT);
    os_self->mutexes++;
    if (!os_mutex_acquire_fast(&mutex->mutex))
        os_mutex_acquire(&mutex->mutex, arch_mask(), OS_WAIT_UNTIMED, 0);
}

Result_t mutex_lock_until(Lock_var_t *mutex, Time_t time)
{
    OS_CHECK(!os_core_in_handler(), OS_WRONG_CONTEXT);
    os_wait_check_context(arch_is_unmasked(), time);
    if (!os_mutex_acquire_fast(&mutex->mutex) &&
        !os_mutex_acquire_until(&mutex->mutex, arch_mask(), time, 0))
        return FAILURE;
    os_self->mutexes++;
    return SUCCESS;
}

/* Hands the mutex to its first waiter, and gives up the priority that its waiters lent. The caller
 * is preempted here if it is then no longer the highest on its core. */
static __attribute__((noinline)) void unlock_slow(OsMutex_t *mutex)
{
    os_mutex_check_owner(mutex);
    uintptr_t saved = arch_mask();
    Task_t *new_owner = os_mutex_release(mutex, saved, 0);
    os_sched_update_priority(os_self);
    os_sched_wake_and_reschedule(new_owner, saved);
}

void mutex_unlock(Lock_var_t *mutex)
{
    os_self->mutexes--;
    if (!os_mutex_release_fast(&mutex->mutex))
        unlock_slow(&mutex->mutex);
}

bool os_mutex_try_lock(Lock_var_t *mutex)
{
    OS_CHECK(!os_core_in_handler(), OS_WRONG_CONTEXT);
    bool taken = os_mutex_acquire_fast(&mutex->mutex) ||
                 os_mutex_acquire(&mutex->mutex, arch_mask(), OS_WAIT_NONE, 0);
    os_self->mutexes += taken;
    return taken;
}
