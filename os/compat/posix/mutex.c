/* POSIX mutexes. Each is one of the kernel's, and so lends priority and shows in reports of
 * deadlocks. One with PTHREAD_PRIO_PROTECT is a resource.
 *
 * Start-up code cannot own a mutex, and has no rival, so it locks in the name of `main`. So does
 * an `exit` that has stopped all tasks, whoever had the mutex. */
#include <compat/posix/mutex.h>
#include <kernel/clock.h>
#include <kernel/crowd.h>

ARCH_INLINE OsPosixMutex_t *own_of(const pthread_mutex_t *mutex)
{
    return (OsPosixMutex_t *)mutex;
}

ARCH_INLINE bool runs_alone(void)
{
    return OS_RARELY(!arch_is_unmasked()) && os_core_runs_alone();
}

bool os_posix_mutex_is_own(const OsPosixMutex_t *mutex)
{
    const Task_t *caller = runs_alone() ? os_thread_adopt()->task : os_self;
    return os_mutex_owner(&mutex->lock.mutex) == caller;
}

static __attribute__((noinline, cold)) void set_owner_alone(OsPosixMutex_t *mutex, bool locks)
{
    Task_t *task = os_thread_adopt()->task;
    mutex->lock.mutex.owner = locks ? (uintptr_t)task : 0;
    mutex->resource.depth = locks;
    task->mutexes += locks ? 1 : -1;
}

ARCH_INLINE void release(OsPosixMutex_t *mutex)
{
    if (runs_alone())
        set_owner_alone(mutex, false);
    else if (mutex->resource.ceiling)
        releaseResource(&mutex->resource);
    else
        mutex_unlock(&mutex->lock);
}

/* Robust mutexes. */

static __attribute__((noinline)) int take_robust(OsPosixMutex_t *mutex)
{
    if (mutex->health == OS_NOT_RECOVERABLE) {
        release(mutex);
        return ENOTRECOVERABLE;
    }
    OsThread_t *self = os_thread_self();
    mutex->next = self->robust;
    self->robust = mutex;
    return mutex->health == OS_OWNER_DIED ? EOWNERDEAD : 0;
}

void os_robust_disown(OsPosixMutex_t *mutex)
{
    OsPosixMutex_t **link = &os_thread_self()->robust;
    while (*link != mutex)
        link = &(*link)->next;
    *link = mutex->next;
    if (mutex->health == OS_OWNER_DIED)
        mutex->health = OS_NOT_RECOVERABLE;
}

void os_robust_abandon(OsThread_t *thread)
{
    for (OsPosixMutex_t *mutex; (mutex = thread->robust);) {
        thread->robust = mutex->next;
        mutex->health = OS_OWNER_DIED;
        mutex->relocks = 0;
        release(mutex);
    }
}

int pthread_mutex_consistent(pthread_mutex_t *mutex)
{
    if (!os_posix_mutex_is_own(own_of(mutex)) || own_of(mutex)->health != OS_OWNER_DIED)
        return EINVAL;
    own_of(mutex)->health = OS_CONSISTENT;
    return 0;
}

/* Locking. */

typedef enum { TRY, TIMED, UNTIMED } Mode_t;

/* The owner of a normal mutex waits for itself, which with no timeout is the kernel's fault. */
static __attribute__((noinline)) int relock(OsPosixMutex_t *mutex, Mode_t mode)
{
    if (mutex->type == PTHREAD_MUTEX_RECURSIVE) {
        if (mutex->relocks == UINT32_MAX)
            return EAGAIN;
        mutex->relocks++;
        return 0;
    }
    if (mode == TRY)
        return EBUSY;
    if (mutex->type == PTHREAD_MUTEX_ERRORCHECK)
        return EDEADLK;
    if (mode == UNTIMED)
        ARCH_TRAP(OS_DEADLOCK, mutex);
    return ETIMEDOUT;
}

ARCH_INLINE Result_t acquire(OsPosixMutex_t *mutex, Mode_t mode, Time_t time)
{
    bool has_ceiling = mutex->resource.ceiling;
    if (runs_alone())
        set_owner_alone(mutex, true);
    else if (mode != UNTIMED && has_ceiling)
        return getResourceUntil(&mutex->resource, time);
    else if (mode != UNTIMED)
        return mutex_lock_until(&mutex->lock, time);
    else if (has_ceiling)
        getResource(&mutex->resource);
    else
        mutex_lock(&mutex->lock);
    return SUCCESS;
}

ARCH_INLINE int lock(OsPosixMutex_t *mutex, Mode_t mode, Time_t time)
{
    if (ARCH_READ(mutex->lock.mutex.owner) && os_posix_mutex_is_own(mutex)) {
        int error = relock(mutex, mode);
        if (mode == TIMED && error == ETIMEDOUT)
            sleepUntil(time);
        return error;
    }
    unsigned ceiling = mutex->resource.ceiling;
    if (OS_RARELY(ceiling) && os_self->base_priority > ceiling && !runs_alone())
        return EINVAL;
    if (!acquire(mutex, mode, time))
        return mode == TRY ? EBUSY : ETIMEDOUT;
    return OS_RARELY(mutex->health) ? take_robust(mutex) : 0;
}

int pthread_mutex_lock(pthread_mutex_t *mutex)
{
    os_affinity_point();
    return lock(own_of(mutex), UNTIMED, FOREVER);
}

int pthread_mutex_trylock(pthread_mutex_t *mutex)
{
    return lock(own_of(mutex), TRY, 0);
}

int pthread_mutex_clocklock(pthread_mutex_t *mutex, clockid_t which, const struct timespec *when)
{
    Time_t time;
    return os_timeout_of(which, when, &time) ? lock(own_of(mutex), TIMED, time) : EINVAL;
}

int pthread_mutex_timedlock(pthread_mutex_t *mutex, const struct timespec *when)
{
    return pthread_mutex_clocklock(mutex, CLOCK_REALTIME, when);
}

int pthread_mutex_unlock(pthread_mutex_t *mutex)
{
    OsPosixMutex_t *own = own_of(mutex);
    if (OS_RARELY(os_mutex_owner(&own->lock.mutex) != os_self) && !os_posix_mutex_is_own(own))
        return EPERM;
    if (own->relocks) {
        own->relocks--;
        return 0;
    }
    if (OS_RARELY(own->health))
        os_robust_disown(own);
    release(own);
    return 0;
}

/* The rest. */

int pthread_mutex_init(pthread_mutex_t *mutex, const pthread_mutexattr_t *attributes)
{
    OsPosixMutex_t *own = own_of(mutex);
    *own = (OsPosixMutex_t){.resource = {.ceiling = 0}};
    if (!attributes)
        return 0;
    own->type = attributes->type_;
    own->health = attributes->robustness_ == PTHREAD_MUTEX_ROBUST ? OS_CONSISTENT : OS_NOT_ROBUST;
    if (attributes->protocol_ == PTHREAD_PRIO_PROTECT)
        own->resource.ceiling = attributes->ceiling_ + OS_MIN_PRIORITY;
    return 0;
}

int pthread_mutex_destroy(pthread_mutex_t *mutex)
{
    return os_mutex_owner(&own_of(mutex)->lock.mutex) ? EBUSY : 0;
}

int pthread_mutex_getprioceiling(const pthread_mutex_t *mutex, int *ceiling)
{
    int present = ARCH_READ(own_of(mutex)->resource.ceiling);
    if (!present)
        return EINVAL;
    *ceiling = present - OS_MIN_PRIORITY;
    return 0;
}

/* The caller may be above the ceiling, so it takes the resource as a plain mutex. It releases it as
 * a resource all the same, so that a waiter rises to the new ceiling. */
int pthread_mutex_setprioceiling(pthread_mutex_t *mutex, int ceiling, int *old)
{
    OsPosixMutex_t *own = own_of(mutex);
    if (!own->resource.ceiling || !os_policy_allows(SCHED_FIFO, ceiling))
        return EINVAL;
    bool locks = !runs_alone() && !os_posix_mutex_is_own(own);
    if (locks) {
        mutex_lock(&own->lock);
        own->resource.depth = 1;
    }
    if (old)
        *old = own->resource.ceiling - OS_MIN_PRIORITY;
    ARCH_WRITE(own->resource.ceiling, ceiling + OS_MIN_PRIORITY);
    if (locks) {
        releaseResource(&own->resource);
    } else if (!runs_alone()) {
        uintptr_t saved = arch_mask();
        os_crowd_borrow(0); /* which takes the ceiling from its resources again */
        os_sched_reschedule(saved);
    }
    return 0;
}
