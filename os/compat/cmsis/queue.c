/* Message queues: a request queue, and a list of slots by priority.
 *
 * Messages are handed over. A put copies straight to a waiting receiver, and a get fills the slot
 * that it has freed from a waiting sender. So the waiters of an empty queue are all receivers, and
 * those of any other are all senders. A waiter's `buffer` is its message, and its `key` that
 * message's priority. */
#include <compat/cmsis/queue.h>
#include <compat/cmsis/wait.h>
#include <kernel/control.h>
#include <string.h>

enum { RECEIVES = 256, AGAIN = 257 };

/* Only a caller that has paused on its way into the queue is matched. It may have a waiter of the
 * other kind to wake by then, so it starts again. */
static uint32_t match(OsRequests_t *waiters, const Task_t *waiter, uint32_t view)
{
    (void)view;
    const OsCmsisQueue_t *queue = (OsCmsisQueue_t *)waiters;
    return waiter->key == RECEIVES ? queue->count : queue->capacity - queue->count;
}

static bool grant(OsRequests_t *waiters, Task_t *waiter, uint32_t matched)
{
    (void)waiters, (void)matched;
    waiter->key = AGAIN;
    return true;
}

static const OsService_t service = {OS_REQUEST_OPS, match, grant, NULL};

OS_API osMessageQueueId_t osMessageQueueNew(uint32_t msg_count, uint32_t msg_size,
                                            const osMessageQueueAttr_t *attr)
{
    char *given = attr ? attr->mq_mem : NULL;
    uint64_t room = attr ? attr->mq_size : 0, stride = ((uint64_t)msg_size + 3) / 4 * 4;
    if (given && room < msg_count * stride)
        stride = msg_size;
    uint64_t bytes = msg_count * stride, slot_bytes = msg_count * sizeof(OsCmsisSlot_t);
    if (!bytes || msg_count > OS_CMSIS_NO_SLOT || (given ? room < bytes : room))
        return NULL;
    bool has_slots = given && room >= bytes + slot_bytes && !(((uintptr_t)given + bytes) % 2);
    uint64_t extra = has_slots ? 0 : given ? slot_bytes : bytes + slot_bytes;
    OsCmsisQueue_t *queue = os_cmsis_create(OS_CMSIS_QUEUE, sizeof *queue, attr, extra);
    if (!queue)
        return NULL;
    char *own = os_cmsis_extra(&queue->object, sizeof *queue);
    queue->messages = given ? given : own;
    queue->slots = (OsCmsisSlot_t *)(given && !has_slots ? own : queue->messages + bytes);
    queue->size = msg_size;
    queue->stride = stride;
    queue->capacity = msg_count;
    queue->first = OS_CMSIS_NO_SLOT;
    return queue;
}

OS_API const char *osMessageQueueGetName(osMessageQueueId_t mq_id)
{
    return os_cmsis_name_of(mq_id, OS_CMSIS_QUEUE);
}

static int32_t put(OsCmsisQueue_t *queue, const void *message, uint8_t priority, Time_t time)
{
    OsRequests_t *waiters = &queue->object.waiters;
    uintptr_t saved = os_cmsis_lock(waiters);
    Task_t *waiter = os_cmsis_first_waiter(waiters, saved);
    if (waiter && !queue->count) {
        memcpy(waiter->buffer, message, queue->size);
        waiter->key = priority;
        return os_cmsis_wake(waiters, waiter, saved);
    }
    if (queue->count == queue->capacity) {
        os_self->buffer = (void *)message;
        os_self->key = priority;
        return os_cmsis_block(waiters, &service, saved, time, OS_ON_PUT);
    }
    os_cmsis_queue_insert(queue, message, priority);
    os_requests_unlock(waiters, saved);
    return osOK;
}

OS_API osStatus_t osMessageQueuePut(osMessageQueueId_t mq_id, const void *msg_ptr, uint8_t msg_prio,
                                    uint32_t timeout)
{
    OsCmsisQueue_t *queue = os_cmsis_object(mq_id, OS_CMSIS_QUEUE);
    if (!queue || !msg_ptr || (timeout && os_cmsis_in_interrupt()))
        return osErrorParameter;
    Time_t time = os_cmsis_deadline(timeout);
    int32_t result;
    while ((result = put(queue, msg_ptr, msg_prio, time)) == AGAIN) {
    }
    return result < 0 ? result : osOK;
}

/* With a slot free: fills it from `sender`, unless that is NULL, and unlocks. */
static void refill(OsCmsisQueue_t *queue, Task_t *sender, uintptr_t saved)
{
    if (sender) {
        os_cmsis_queue_insert(queue, sender->buffer, sender->key);
        os_cmsis_wake(&queue->object.waiters, sender, saved);
    } else {
        os_requests_unlock(&queue->object.waiters, saved);
    }
}

/* Returns the message's priority, or an error. */
static int32_t get(OsCmsisQueue_t *queue, void *message, Time_t time)
{
    OsRequests_t *waiters = &queue->object.waiters;
    uintptr_t saved = os_cmsis_lock(waiters);
    Task_t *waiter = os_cmsis_first_waiter(waiters, saved);
    if (!queue->count) {
        os_self->buffer = message;
        os_self->key = RECEIVES;
        return os_cmsis_block(waiters, &service, saved, time, OS_ON_GET);
    }
    uint8_t priority = os_cmsis_queue_extract(queue, message);
    refill(queue, waiter, saved);
    return priority;
}

OS_API osStatus_t osMessageQueueGet(osMessageQueueId_t mq_id, void *msg_ptr, uint8_t *msg_prio,
                                    uint32_t timeout)
{
    OsCmsisQueue_t *queue = os_cmsis_object(mq_id, OS_CMSIS_QUEUE);
    if (!queue || !msg_ptr || (timeout && os_cmsis_in_interrupt()))
        return osErrorParameter;
    Time_t time = os_cmsis_deadline(timeout);
    int32_t result;
    while ((result = get(queue, msg_ptr, time)) == AGAIN) {
    }
    if (result < 0)
        return result;
    if (msg_prio)
        *msg_prio = result;
    return osOK;
}

OS_API uint32_t osMessageQueueGetCapacity(osMessageQueueId_t mq_id)
{
    const OsCmsisQueue_t *queue = os_cmsis_object(mq_id, OS_CMSIS_QUEUE);
    return queue ? queue->capacity : 0;
}

OS_API uint32_t osMessageQueueGetMsgSize(osMessageQueueId_t mq_id)
{
    const OsCmsisQueue_t *queue = os_cmsis_object(mq_id, OS_CMSIS_QUEUE);
    return queue ? queue->size : 0;
}

OS_API uint32_t osMessageQueueGetCount(osMessageQueueId_t mq_id)
{
    const OsCmsisQueue_t *queue = os_cmsis_object(mq_id, OS_CMSIS_QUEUE);
    return queue ? ARCH_READ(queue->count) : 0;
}

OS_API uint32_t osMessageQueueGetSpace(osMessageQueueId_t mq_id)
{
    const OsCmsisQueue_t *queue = os_cmsis_object(mq_id, OS_CMSIS_QUEUE);
    return queue ? queue->capacity - ARCH_READ(queue->count) : 0;
}

/* Waiting senders then fill it, one in each locked section. The first does so before the unlock,
 * so the queue is never empty while they wait. Returns whether there may be more. */
static bool reset_step(OsCmsisQueue_t *queue, bool is_first)
{
    uintptr_t saved = arch_mask();
    os_requests_lock(&queue->object.waiters, saved);
    Task_t *sender = os_cmsis_drop_overdue(&queue->object.waiters, saved);
    if (!queue->count || (!is_first && queue->count == queue->capacity))
        sender = NULL;
    if (is_first) {
        queue->count = queue->used = 0;
        queue->first = OS_CMSIS_NO_SLOT;
    }
    bool has_more = sender && sender->next;
    refill(queue, sender, saved);
    return has_more;
}

OS_API osStatus_t osMessageQueueReset(osMessageQueueId_t mq_id)
{
    if (os_cmsis_in_interrupt())
        return osErrorISR;
    OsCmsisQueue_t *queue = os_cmsis_object(mq_id, OS_CMSIS_QUEUE);
    if (!queue)
        return osErrorParameter;
    bool is_task = !os_core_in_handler();
    if (is_task)
        lockScheduler();
    for (bool is_first = true; reset_step(queue, is_first);)
        is_first = false;
    if (is_task)
        unlockScheduler();
    return osOK;
}

OS_API osStatus_t osMessageQueueDelete(osMessageQueueId_t mq_id)
{
    return os_cmsis_delete(mq_id, OS_CMSIS_QUEUE);
}
