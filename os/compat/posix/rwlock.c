/* Read-write locks: a request queue, a count of readers and a writer.
 *
 * Waiters are served by priority and then by arrival, so a reader waits behind a writer that is at
 * least as urgent, and neither kind can starve its equals. A task that holds a read lock already
 * passes writers, since one of them may be waiting for it. So does every reader of a lock that
 * prefers them. */
#include <compat/posix/wait.h>
#include <kernel/request.h>

/* A waiter's `key`. */
enum { WRITE, READ, READ_AT_ONCE };

/* The queue's lock guards it. All zeros is a free one. */
typedef struct {
    OsRequests_t waiters;
    uint32_t readers;
    uintptr_t writer;     /* a task, or 0. It is only compared: it may have ended. */
    bool prefers_readers; /* fixed */
} __attribute__((may_alias)) OsRwlock_t;

OS_FITS(OsRwlock_t, pthread_rwlock_t);

static _Thread_local uint32_t read_locks_held;

ARCH_INLINE OsRwlock_t *own_of(void *rwlock)
{
    return rwlock;
}

/* A reader at the head of the queue is about to be served, so a newcomer need not wait for it. */
static uint32_t match(OsRequests_t *requests, const Task_t *waiter, uint32_t view)
{
    (void)view;
    const OsRwlock_t *rwlock = own_of(requests);
    const Task_t *first = requests->queue.first;
    if (rwlock->writer)
        return false;
    if (waiter->key == WRITE)
        return !rwlock->readers;
    return waiter->key == READ_AT_ONCE || !first || first->key != WRITE ||
           first->effective_priority < waiter->effective_priority;
}

static bool grant(OsRequests_t *requests, Task_t *waiter, uint32_t matched)
{
    (void)matched;
    if (waiter->key == WRITE)
        own_of(requests)->writer = (uintptr_t)waiter;
    else
        own_of(requests)->readers++;
    return waiter->key != WRITE;
}

static const OsService_t service = {OS_REQUEST_OPS, match, grant, NULL};

/* Start-up code runs alone, and may take a lock that is free. */
static int lock_until(OsRwlock_t *rwlock, bool writes, Time_t time)
{
    if (time && ARCH_READ(rwlock->writer) == (uintptr_t)os_self)
        return EDEADLK;
    bool is_alone = os_core_runs_alone();
    uintptr_t saved = os_wait_mask(is_alone ? 0 : time);
    os_requests_lock(&rwlock->waiters, saved);
    os_self->key = writes                                       ? WRITE
                   : read_locks_held || rwlock->prefers_readers ? READ_AT_ONCE
                                                                : READ;
    OsState_t state = writes ? OS_ON_WRITE_LOCK : OS_ON_READ_LOCK;
    if (os_requests_wait(&rwlock->waiters, &service, saved, is_alone ? 0 : time, state)) {
        read_locks_held += !writes;
        return 0;
    }
    OS_CHECK(time != FOREVER, OS_DEADLOCK);
    if (writes && time) { /* readers may have waited only for this writer */
        saved = arch_mask();
        os_requests_lock(&rwlock->waiters, saved);
        os_requests_serve(&rwlock->waiters, saved, 0);
    }
    return time ? ETIMEDOUT : EBUSY;
}

static int lock_by_clock(OsRwlock_t *rwlock, bool writes, clockid_t which,
                         const struct timespec *when)
{
    Time_t time;
    return os_timeout_of(which, when, &time) ? lock_until(rwlock, writes, time ? time : 1) : EINVAL;
}

int pthread_rwlock_unlock(pthread_rwlock_t *rwlock)
{
    OsRwlock_t *own = own_of(rwlock);
    uintptr_t saved = arch_mask();
    os_requests_lock(&own->waiters, saved);
    if (own->writer == (uintptr_t)os_self) {
        own->writer = 0;
    } else if (own->readers && read_locks_held) {
        own->readers--;
        read_locks_held--;
    } else {
        os_requests_unlock(&own->waiters, saved);
        return EPERM;
    }
    if (own->readers)
        os_requests_unlock(&own->waiters, saved);
    else
        os_requests_serve(&own->waiters, saved, 0);
    return 0;
}

int pthread_rwlock_init(pthread_rwlock_t *rwlock, const pthread_rwlockattr_t *attributes)
{
    *own_of(rwlock) = (OsRwlock_t){
        .prefers_readers = attributes && attributes->kind_ == PTHREAD_RWLOCK_PREFER_READER_NP};
    return 0;
}

int pthread_rwlock_destroy(pthread_rwlock_t *rwlock)
{
    return ARCH_READ(own_of(rwlock)->writer) || ARCH_READ(own_of(rwlock)->readers) ? EBUSY : 0;
}

int pthread_rwlock_rdlock(pthread_rwlock_t *rwlock)
{
    return lock_until(own_of(rwlock), false, FOREVER);
}

int pthread_rwlock_wrlock(pthread_rwlock_t *rwlock)
{
    return lock_until(own_of(rwlock), true, FOREVER);
}

int pthread_rwlock_tryrdlock(pthread_rwlock_t *rwlock)
{
    return lock_until(own_of(rwlock), false, 0);
}

int pthread_rwlock_trywrlock(pthread_rwlock_t *rwlock)
{
    return lock_until(own_of(rwlock), true, 0);
}

int pthread_rwlock_timedrdlock(pthread_rwlock_t *rwlock, const struct timespec *when)
{
    return lock_by_clock(own_of(rwlock), false, CLOCK_REALTIME, when);
}

int pthread_rwlock_timedwrlock(pthread_rwlock_t *rwlock, const struct timespec *when)
{
    return lock_by_clock(own_of(rwlock), true, CLOCK_REALTIME, when);
}

int pthread_rwlock_clockrdlock(pthread_rwlock_t *rwlock, clockid_t which,
                               const struct timespec *when)
{
    return lock_by_clock(own_of(rwlock), false, which, when);
}

int pthread_rwlock_clockwrlock(pthread_rwlock_t *rwlock, clockid_t which,
                               const struct timespec *when)
{
    return lock_by_clock(own_of(rwlock), true, which, when);
}
