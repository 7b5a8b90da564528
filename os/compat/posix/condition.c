/* POSIX conditions, which are the kernel's. Only the wait is the layer's own: the mutex may be a
 * resource, the wait may be cancelled, and it leaves the condition before it locks again. */
#include <compat/posix/mutex.h>
#include <kernel/condition.h>
#include <kernel/loans.h>
#include <kernel/queue.h>

typedef struct {
    Condition_t condition;
    uintptr_t users; /* atomic: see `os_await_users` */
    bool is_monotonic;
} __attribute__((may_alias)) OsPosixCondition_t;

OS_FITS(OsPosixCondition_t, pthread_cond_t);

ARCH_INLINE OsPosixCondition_t *own_of(pthread_cond_t *condition)
{
    return (OsPosixCondition_t *)condition;
}

int pthread_cond_init(pthread_cond_t *condition, const pthread_condattr_t *attributes)
{
    *own_of(condition) =
        (OsPosixCondition_t){.is_monotonic = attributes && attributes->is_monotonic_};
    return 0;
}

int pthread_cond_destroy(pthread_cond_t *condition)
{
    return os_await_users(&own_of(condition)->condition.queue, &own_of(condition)->users);
}

int pthread_cond_signal(pthread_cond_t *condition)
{
    signalCondition(&own_of(condition)->condition);
    return 0;
}

int pthread_cond_broadcast(pthread_cond_t *condition)
{
    broadcastCondition(&own_of(condition)->condition);
    return 0;
}

/* Takes a resource off the caller's list. Returns the ceiling of the others. */
static unsigned unlist(Resource_t *resource)
{
    Resource_t **link = &os_self->resources;
    while (*link && *link != resource)
        link = &(*link)->next;
    if (*link)
        *link = resource->next;
    resource->depth = 0;
    return os_priority_of_resources(os_self);
}

/* Gives the mutex up, for a caller that has joined a queue, as `waitConditionUntil` does. */
static void hand_over(OsMutex_t *mutex, unsigned ceiling)
{
    Task_t *heir = NULL;
    if (!os_mutex_release_fast(mutex)) {
        do {
            os_irq_open_window();
            heir = os_mutex_hand_over(mutex, ARCH_UNMASKED, ceiling);
        } while (OS_FOR_SPEED && heir == os_self);
    } else if (!ceiling) {
        return;
    }
    os_irq_open_window();
    os_sched_update_priority(os_self);
    if (heir)
        os_sched_wake(heir);
}

/* The caller joins the queue before it unlocks the mutex, so no signal falls in between. One that
 * has been cancelled already joins with a time that is up, so that no signal goes to it. */
static Result_t unlock_and_wait(OsQueue_t *queue, OsPosixMutex_t *mutex, Time_t time)
{
    OsMutex_t *kernel = &mutex->lock.mutex;
    unsigned ceiling = mutex->resource.ceiling, rest = ceiling ? unlist(&mutex->resource) : 0;
    bool is_watched = os_cancel_is_possible();
    uintptr_t saved = arch_mask();
    if (os_loans_are_linked() && ARCH_READ(kernel->owner) & OS_MUTEX_WAITERS) {
        os_optional_loans.drop_overdue(kernel, saved);
        arch_restore(saved);
        arch_mask();
    }
    os_lock_acquire(&queue->lock, ARCH_UNMASKED);
    Task_t **place = os_queue_find_place(queue, FOREVER);
    if (is_watched && !os_optional_cancel.watch(queue))
        time = 0;
    os_self->mutexes--;
    os_queue_join(queue, OS_ON_CONDITION, time, place);
    if (ceiling) {
        ARCH_WRITE(os_self->ceiling_priority, rest);
        arch_fence(); /* before `inherited_priority` is read: see `os_mutex_close` */
    }
    hand_over(kernel, ceiling);
    Result_t result = os_queue_suspend(time);
    return is_watched ? os_optional_cancel.unwatch(queue, result) : result;
}

static int wait_until(OsPosixCondition_t *condition, pthread_mutex_t *mutex, Time_t time)
{
    OsPosixMutex_t *own = (OsPosixMutex_t *)mutex;
    if (!os_posix_mutex_is_own(own))
        return EPERM;
    os_wait_check_context(arch_is_unmasked(), time);
    if (!arch_is_unmasked())
        return ETIMEDOUT;
    os_cancel_point();
    uint32_t relocks = own->relocks;
    own->relocks = 0;
    if (own->health)
        os_robust_disown(own);

    arch_fetch_add(&condition->users, 1);
    Result_t result = unlock_and_wait(&condition->condition.queue, own, time);
    arch_fetch_add(&condition->users, -1);

    int error = pthread_mutex_lock(mutex);
    if (!error || error == EOWNERDEAD)
        own->relocks = relocks;
    return error ? error : os_cancel_after(result ? 0 : ETIMEDOUT);
}

int pthread_cond_wait(pthread_cond_t *condition, pthread_mutex_t *mutex)
{
    return wait_until(own_of(condition), mutex, FOREVER);
}

int pthread_cond_clockwait(pthread_cond_t *condition, pthread_mutex_t *mutex, clockid_t which,
                           const struct timespec *when)
{
    Time_t time;
    return os_timeout_of(which, when, &time) ? wait_until(own_of(condition), mutex, time) : EINVAL;
}

int pthread_cond_timedwait(pthread_cond_t *condition, pthread_mutex_t *mutex,
                           const struct timespec *when)
{
    clockid_t which = own_of(condition)->is_monotonic ? CLOCK_MONOTONIC : CLOCK_REALTIME;
    return pthread_cond_clockwait(condition, mutex, which, when);
}
