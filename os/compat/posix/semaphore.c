/* POSIX semaphores, which are the kernel's. */
#include <compat/posix/wait.h>
#include <semaphore.h>

typedef struct {
    Semaphore_t semaphore;
    uintptr_t users; /* atomic: see `os_await_users` */
} __attribute__((may_alias)) OsPosixSemaphore_t;

OS_FITS(OsPosixSemaphore_t, sem_t);
_Static_assert(SEM_VALUE_MAX == OS_SEMAPHORE_MAX, "SEM_VALUE_MAX");

ARCH_INLINE OsPosixSemaphore_t *own_of(sem_t *semaphore)
{
    return (OsPosixSemaphore_t *)semaphore;
}

ARCH_INLINE int value_of(sem_t *semaphore)
{
    return (int)(ARCH_READ(own_of(semaphore)->semaphore.count) & OS_SEMAPHORE_MAX);
}

int sem_init(sem_t *semaphore, int is_shared, unsigned value)
{
    (void)is_shared;
    if (value > SEM_VALUE_MAX)
        return os_errno_result(EINVAL);
    *own_of(semaphore) = (OsPosixSemaphore_t){.semaphore = {.count = value}};
    return 0;
}

int sem_destroy(sem_t *semaphore)
{
    OsPosixSemaphore_t *own = own_of(semaphore);
    return os_errno_result(os_await_users(&own->semaphore.queue, &own->users));
}

int sem_getvalue(sem_t *semaphore, int *value)
{
    *value = value_of(semaphore);
    return 0;
}

int sem_post(sem_t *semaphore)
{
    if (value_of(semaphore) == SEM_VALUE_MAX)
        return os_errno_result(EOVERFLOW);
    giveSemaphore(&own_of(semaphore)->semaphore);
    return 0;
}

int sem_trywait(sem_t *semaphore)
{
    return os_errno_result(takeSemaphoreUntil(&own_of(semaphore)->semaphore, 0) ? 0 : EAGAIN);
}

/* Start-up code cannot wait, but may take a count that is there. */
ARCH_INLINE int wait_until(sem_t *semaphore, Time_t time)
{
    OsPosixSemaphore_t *own = own_of(semaphore);
    if (OS_RARELY(!arch_is_unmasked()) && os_core_runs_alone() && value_of(semaphore))
        time = 0;
    os_cancel_point();
    arch_fetch_add(&own->users, 1);
    Result_t result = os_cancel_is_possible()
                          ? os_optional_cancel.take_semaphore(&own->semaphore, time)
                          : takeSemaphoreUntil(&own->semaphore, time);
    arch_fetch_add(&own->users, -1);
    os_affinity_point();
    return os_errno_result(os_cancel_after(result ? 0 : ETIMEDOUT));
}

int sem_wait(sem_t *semaphore)
{
    return wait_until(semaphore, FOREVER);
}

int sem_clockwait(sem_t *semaphore, clockid_t which, const struct timespec *when)
{
    Time_t time;
    return os_timeout_of(which, when, &time) ? wait_until(semaphore, time)
                                             : os_errno_result(EINVAL);
}

int sem_timedwait(sem_t *semaphore, const struct timespec *when)
{
    return sem_clockwait(semaphore, CLOCK_REALTIME, when);
}
