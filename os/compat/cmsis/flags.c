/* Event flags and thread flags: a request queue and a word of bits. A task's are thread-local data.
 *
 * A waiter's `key` is its mask, and its `buffer` holds its options. The view of a set points at the
 * bits as that set and its waiters have left them, on the setter's stack: so the setter has its
 * result without another look at an object that a waiter may have deleted by then. */
#include <compat/cmsis/object.h>
#include <compat/cmsis/thread.h>

typedef struct {
    OsCmsisObject_t object;
    uint32_t bits;
} EventFlags_t;
_Static_assert(sizeof(EventFlags_t) <= OS_CMSIS_EVENT_FLAGS_CB_SIZE, "<cmsis_os2_sizes.h>");

typedef struct {
    OsRequests_t waiters;
    uint32_t bits;
} ThreadFlags_t;
static ARCH_TASK_LOCAL(ThreadFlags_t, own);

enum { NEWCOMER = 1 }; /* from `match`, in the place of a view */

/* A waiter that clears is matched against the bits as they are, so no two get the same one. */
ARCH_INLINE uint32_t seen_by(const Task_t *waiter, uint32_t bits, uint32_t view)
{
    return view > NEWCOMER && (uintptr_t)waiter->buffer & osFlagsNoClear ? *(uint32_t *)view : bits;
}

ARCH_INLINE uint32_t match(uint32_t bits, const Task_t *waiter, uint32_t view)
{
    uint32_t matched = waiter->key & seen_by(waiter, bits, view);
    bool is_met = (uintptr_t)waiter->buffer & osFlagsWaitAll ? matched == waiter->key : matched;
    return !is_met ? 0 : view ? view : NEWCOMER;
}

ARCH_INLINE bool grant(uint32_t *bits, Task_t *waiter, uint32_t view)
{
    uint32_t mask = waiter->key;
    waiter->key = seen_by(waiter, *bits, view);
    if (!((uintptr_t)waiter->buffer & osFlagsNoClear)) {
        *bits &= ~mask;
        if (view > NEWCOMER)
            *(uint32_t *)view &= ~mask;
    }
    return true;
}

static inline uint32_t match_event(OsRequests_t *waiters, const Task_t *waiter, uint32_t view)
{
    return match(((EventFlags_t *)waiters)->bits, waiter, view);
}

static inline bool grant_event(OsRequests_t *waiters, Task_t *waiter, uint32_t view)
{
    return grant(&((EventFlags_t *)waiters)->bits, waiter, view);
}

static inline uint32_t match_thread(OsRequests_t *waiters, const Task_t *waiter, uint32_t view)
{
    return match(((ThreadFlags_t *)waiters)->bits, waiter, view);
}

static inline bool grant_thread(OsRequests_t *waiters, Task_t *waiter, uint32_t view)
{
    return grant(&((ThreadFlags_t *)waiters)->bits, waiter, view);
}

static const OsService_t event_service = {OS_REQUEST_OPS, match_event, grant_event, NULL};
static const OsService_t thread_service = {OS_REQUEST_OPS, match_thread, grant_thread, NULL};

static uint32_t clear(OsRequests_t *waiters, uint32_t *bits, uint32_t mask)
{
    uintptr_t saved = os_cmsis_lock(waiters);
    uint32_t before = *bits;
    *bits = before & ~mask;
    os_requests_unlock(waiters, saved);
    return before;
}

ARCH_INLINE uint32_t wait(OsRequests_t *waiters, const OsService_t *service, OsState_t state,
                          uint32_t mask, uint32_t options, uint32_t timeout)
{
    Time_t time = os_cmsis_deadline(timeout);
    uintptr_t saved = os_cmsis_lock(waiters);
    os_self->key = mask;
    os_self->buffer = (void *)(uintptr_t)options;
    return (uint32_t)os_cmsis_wait(waiters, service, saved, time, state);
}

OS_API osEventFlagsId_t osEventFlagsNew(const osEventFlagsAttr_t *attr)
{
    return os_cmsis_create(OS_CMSIS_FLAGS, sizeof(EventFlags_t), attr, 0);
}

OS_API const char *osEventFlagsGetName(osEventFlagsId_t ef_id)
{
    return os_cmsis_name_of(ef_id, OS_CMSIS_FLAGS);
}

OS_API uint32_t osEventFlagsSet(osEventFlagsId_t ef_id, uint32_t flags)
{
    EventFlags_t *event = os_cmsis_object(ef_id, OS_CMSIS_FLAGS);
    if (!event || flags & osFlagsError)
        return osFlagsErrorParameter;
    ARCH_SHARED_LOCAL(uint32_t, left, 1);
    uintptr_t saved = os_cmsis_lock(&event->object.waiters);
    *left = event->bits |= flags;
    os_requests_serve(&event->object.waiters, saved, (uintptr_t)left);
    return *left;
}

OS_API uint32_t osEventFlagsClear(osEventFlagsId_t ef_id, uint32_t flags)
{
    EventFlags_t *event = os_cmsis_object(ef_id, OS_CMSIS_FLAGS);
    if (!event || flags & osFlagsError)
        return osFlagsErrorParameter;
    return clear(&event->object.waiters, &event->bits, flags);
}

OS_API uint32_t osEventFlagsGet(osEventFlagsId_t ef_id)
{
    EventFlags_t *event = os_cmsis_object(ef_id, OS_CMSIS_FLAGS);
    return event ? clear(&event->object.waiters, &event->bits, 0) : 0;
}

OS_API uint32_t osEventFlagsWait(osEventFlagsId_t ef_id, uint32_t flags, uint32_t options,
                                 uint32_t timeout)
{
    EventFlags_t *event = os_cmsis_object(ef_id, OS_CMSIS_FLAGS);
    if (!event || flags & osFlagsError || (timeout && os_cmsis_in_interrupt()))
        return osFlagsErrorParameter;
    return wait(&event->object.waiters, &event_service, OS_ON_FLAGS, flags, options, timeout);
}

OS_API osStatus_t osEventFlagsDelete(osEventFlagsId_t ef_id)
{
    return os_cmsis_delete(ef_id, OS_CMSIS_FLAGS);
}

/* Only the thread itself can be waiting, so this needs no walk. */
OS_API uint32_t osThreadFlagsSet(osThreadId_t thread_id, uint32_t flags)
{
    Task_t *task = os_cmsis_task_by_id(thread_id);
    if (!task || flags & osFlagsError)
        return osFlagsErrorParameter;
    if (ARCH_READ(task->ending))
        return osFlagsErrorResource;
    ThreadFlags_t *its = ARCH_LOCAL_OF(task, own);
    uintptr_t saved = os_cmsis_lock(&its->waiters);
    Task_t *waiter = os_cmsis_first_waiter(&its->waiters, saved);
    uint32_t left = its->bits |= flags;
    if (!waiter || !match(left, waiter, 0)) {
        os_requests_unlock(&its->waiters, saved);
        return left;
    }
    grant(&its->bits, waiter, NEWCOMER);
    left = its->bits;
    os_cmsis_wake(&its->waiters, waiter, saved);
    return left;
}

OS_API uint32_t osThreadFlagsClear(uint32_t flags)
{
    if (os_cmsis_in_interrupt())
        return osFlagsErrorISR;
    return flags & osFlagsError ? osFlagsErrorParameter : clear(&own.waiters, &own.bits, flags);
}

OS_API uint32_t osThreadFlagsGet(void)
{
    return os_cmsis_in_interrupt() ? 0 : clear(&own.waiters, &own.bits, 0);
}

OS_API uint32_t osThreadFlagsWait(uint32_t flags, uint32_t options, uint32_t timeout)
{
    if (os_cmsis_in_interrupt())
        return osFlagsErrorISR;
    if (flags & osFlagsError)
        return osFlagsErrorParameter;
    return wait(&own.waiters, &thread_service, OS_ON_NOTIFICATION, flags, options, timeout);
}
