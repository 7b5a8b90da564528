/* POSIX barriers, which are the kernel's. */
#include <compat/posix/wait.h>
#include <kernel/barrier.h>

typedef struct {
    Barrier_t barrier;
    uintptr_t users; /* atomic: see `os_await_users` */
} __attribute__((may_alias)) OsPosixBarrier_t;

OS_FITS(OsPosixBarrier_t, pthread_barrier_t);

ARCH_INLINE OsPosixBarrier_t *own_of(pthread_barrier_t *barrier)
{
    return (OsPosixBarrier_t *)barrier;
}

int pthread_barrier_init(pthread_barrier_t *barrier, const pthread_barrierattr_t *attributes,
                         unsigned parties)
{
    (void)attributes;
    if (!parties)
        return EINVAL;
    *own_of(barrier) = (OsPosixBarrier_t){.barrier = {.parties = parties}};
    return 0;
}

int pthread_barrier_destroy(pthread_barrier_t *barrier)
{
    return os_await_users(&own_of(barrier)->barrier.waiters.queue, &own_of(barrier)->users);
}

int pthread_barrier_wait(pthread_barrier_t *barrier)
{
    OsPosixBarrier_t *own = own_of(barrier);
    os_affinity_point();
    arch_fetch_add(&own->users, 1);
    int result = waitBarrierUntil(&own->barrier, FOREVER);
    arch_fetch_add(&own->users, -1);
    return result == BARRIER_LAST ? PTHREAD_BARRIER_SERIAL_THREAD : 0;
}
