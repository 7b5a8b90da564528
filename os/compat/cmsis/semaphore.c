/* Semaphores: a request queue and a count with a limit. A release goes straight to a waiter. */
#include <compat/cmsis/object.h>
#include <compat/cmsis/wait.h>

typedef struct {
    OsCmsisObject_t object;
    uint32_t count;
    uint32_t limit;
} Counter_t;
_Static_assert(sizeof(Counter_t) <= OS_CMSIS_SEMAPHORE_CB_SIZE, "<cmsis_os2_sizes.h>");

static inline uint32_t match(OsRequests_t *waiters, const Task_t *waiter, uint32_t view)
{
    (void)waiter, (void)view;
    return ((Counter_t *)waiters)->count;
}

static inline bool grant(OsRequests_t *waiters, Task_t *waiter, uint32_t count)
{
    waiter->key = osOK;
    return (((Counter_t *)waiters)->count = count - 1);
}

static const OsService_t service = {OS_REQUEST_OPS, match, grant, NULL};

OS_API osSemaphoreId_t osSemaphoreNew(uint32_t max_count, uint32_t initial_count,
                                      const osSemaphoreAttr_t *attr)
{
    if (!max_count || initial_count > max_count)
        return NULL;
    Counter_t *counter = os_cmsis_create(OS_CMSIS_SEMAPHORE, sizeof *counter, attr, 0);
    if (counter) {
        counter->count = initial_count;
        counter->limit = max_count;
    }
    return counter;
}

OS_API const char *osSemaphoreGetName(osSemaphoreId_t semaphore_id)
{
    return os_cmsis_name_of(semaphore_id, OS_CMSIS_SEMAPHORE);
}

OS_API osStatus_t osSemaphoreAcquire(osSemaphoreId_t semaphore_id, uint32_t timeout)
{
    OsRequests_t *waiters = os_cmsis_object(semaphore_id, OS_CMSIS_SEMAPHORE);
    if (!waiters || (timeout && os_cmsis_in_interrupt()))
        return osErrorParameter;
    Time_t time = os_cmsis_deadline(timeout);
    return os_cmsis_wait(waiters, &service, os_cmsis_lock(waiters), time, OS_ON_COUNT);
}

OS_API osStatus_t osSemaphoreRelease(osSemaphoreId_t semaphore_id)
{
    Counter_t *counter = os_cmsis_object(semaphore_id, OS_CMSIS_SEMAPHORE);
    if (!counter)
        return osErrorParameter;
    OsRequests_t *waiters = &counter->object.waiters;
    uintptr_t saved = os_cmsis_lock(waiters);
    Task_t *waiter = os_cmsis_first_waiter(waiters, saved);
    if (waiter) {
        waiter->key = osOK;
        return os_cmsis_wake(waiters, waiter, saved);
    }
    bool has_room = counter->count < counter->limit;
    counter->count += has_room;
    os_requests_unlock(waiters, saved);
    return has_room ? osOK : osErrorResource;
}

OS_API uint32_t osSemaphoreGetCount(osSemaphoreId_t semaphore_id)
{
    const Counter_t *counter = os_cmsis_object(semaphore_id, OS_CMSIS_SEMAPHORE);
    return counter ? ARCH_READ(counter->count) : 0;
}

OS_API osStatus_t osSemaphoreDelete(osSemaphoreId_t semaphore_id)
{
    return os_cmsis_delete(semaphore_id, OS_CMSIS_SEMAPHORE);
}
