/* Barriers: a request queue and a count of arrivals.
 *
 * A waiter's `key` is the round in which it came. The last to come starts the next round, and then
 * serves the waiters of earlier ones. They have all passed from that moment, so a timeout that
 * comes before the wake-up leaves them be. */
#include <kernel/barrier.h>
#include <kernel/request.h>

ARCH_INLINE Barrier_t *barrier_of(OsRequests_t *requests)
{
    return (Barrier_t *)requests;
}

static uint32_t match(OsRequests_t *requests, const Task_t *waiter, uint32_t view)
{
    (void)view;
    return waiter->key != barrier_of(requests)->round;
}

static bool grant(OsRequests_t *requests, Task_t *waiter, uint32_t matched)
{
    (void)requests, (void)waiter, (void)matched;
    return true;
}

static bool may_leave(OsRequests_t *requests, const Task_t *waiter)
{
    if (match(requests, waiter, 0))
        return false;
    barrier_of(requests)->arrived--;
    return true;
}

static const OsService_t service = {OS_REQUEST_OPS, match, grant, may_leave};

OS_API void initBarrier(Barrier_t *barrier, uint32_t parties)
{
    OS_CHECK(barrier && parties, OS_BAD_ARGUMENT);
    *barrier = (Barrier_t){.parties = parties};
}

OS_API int waitBarrierUntil(Barrier_t *barrier, Time_t time)
{
    OS_CHECK(barrier->parties, OS_BAD_ARGUMENT);
    uintptr_t saved = os_wait_mask(time);
    os_lock_acquire(&barrier->waiters.queue.lock, saved);
    if (barrier->arrived + 1 == barrier->parties) {
        barrier->arrived = 0;
        barrier->round++;
        os_requests_serve(&barrier->waiters, saved, 0);
        return BARRIER_LAST;
    }
    if (os_time_has_passed(time)) {
        os_requests_unlock(&barrier->waiters, saved);
        return FAILURE;
    }
    barrier->arrived++;
    os_self->key = barrier->round;
    return os_requests_block(&barrier->waiters, &service, saved, time, OS_ON_BARRIER);
}
