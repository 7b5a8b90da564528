/* Creating, emptying, deleting and describing queues, sets, semaphores and mutexes. */
#include <compat/freertos/queues.h>
#include <kernel/crowd.h>
#include <kernel/inherit.h>

OS_FREERTOS_FITS(struct QueueDefinition, StaticQueue_t);

static OsQueue_t *waiters_of(QueueHandle_t queue)
{
    OS_FREERTOS_REQUIRE(queue);
    return queue->is_mutex ? &queue->takers.queue : &queue->waiters.queue;
}

static QueueHandle_t init(void *memory, UBaseType_t length, UBaseType_t item_bytes,
                          uint8_t *storage, uint8_t type)
{
    QueueHandle_t queue = memory;
    bool is_mutex = type == queueQUEUE_TYPE_MUTEX || type == queueQUEUE_TYPE_RECURSIVE_MUTEX;
    *queue = (struct QueueDefinition){.count = is_mutex,
                                      .length = length,
                                      .item_bytes = item_bytes,
                                      .type = type,
                                      .is_mutex = is_mutex};
    if (item_bytes) {
        queue->storage = queue->oldest = queue->vacant = storage;
        queue->end = storage + length * item_bytes;
    }
    return queue;
}

QueueHandle_t xQueueGenericCreate(UBaseType_t length, UBaseType_t item_bytes, uint8_t type)
{
    OS_FREERTOS_REQUIRE(length);
    uint64_t bytes = (uint64_t)length * item_bytes + sizeof(StaticQueue_t);
    StaticQueue_t *memory = bytes > SIZE_MAX ? NULL : os_freertos_allocate(bytes);
    return memory ? init(memory, length, item_bytes, (uint8_t *)(memory + 1), type) : NULL;
}

QueueHandle_t xQueueGenericCreateStatic(UBaseType_t length, UBaseType_t item_bytes,
                                        uint8_t *storage, StaticQueue_t *memory, uint8_t type)
{
    OS_FREERTOS_REQUIRE(length && memory && (storage || !item_bytes));
    QueueHandle_t queue = init(memory, length, item_bytes, storage, type);
    queue->is_static = true;
    return queue;
}

static SemaphoreHandle_t with_count(SemaphoreHandle_t semaphore, UBaseType_t count)
{
    if (semaphore) {
        OS_FREERTOS_REQUIRE(count <= semaphore->length);
        semaphore->count = count;
    }
    return semaphore;
}

SemaphoreHandle_t xSemaphoreCreateCounting(UBaseType_t most, UBaseType_t initial)
{
    return with_count(xQueueGenericCreate(most, 0, queueQUEUE_TYPE_COUNTING_SEMAPHORE), initial);
}

SemaphoreHandle_t xSemaphoreCreateCountingStatic(UBaseType_t most, UBaseType_t initial,
                                                 StaticSemaphore_t *memory)
{
    return with_count(
        xQueueGenericCreateStatic(most, 0, NULL, memory, queueQUEUE_TYPE_COUNTING_SEMAPHORE),
        initial);
}

BaseType_t xQueueGetStaticBuffers(QueueHandle_t queue, uint8_t **storage, StaticQueue_t **memory)
{
    if (!queue->is_static)
        return pdFALSE;
    if (storage)
        *storage = queue->item_bytes ? queue->storage : NULL;
    *memory = (StaticQueue_t *)queue;
    return pdTRUE;
}

BaseType_t xSemaphoreGetStaticBuffer(SemaphoreHandle_t semaphore, StaticSemaphore_t **memory)
{
    return xQueueGetStaticBuffers(semaphore, NULL, memory);
}

/* All senders look again. A mutex that has an owner counts as empty already. */
BaseType_t xQueueReset(QueueHandle_t queue)
{
    OsQueue_t *waiters = waiters_of(queue);
    uintptr_t saved = os_freertos_lock(waiters);
    Task_t *senders = waiters->first;
    if (!xSemaphoreGetMutexHolder(queue))
        queue->count = 0;
    if (queue->item_bytes)
        queue->oldest = queue->vacant;
    if (senders && senders->key == OS_FREERTOS_FOR_ROOM)
        waiters->first = NULL;
    else
        senders = NULL;
    os_freertos_release(waiters);
    os_crowd_wake(senders, saved, os_sched_wake);
    return pdPASS;
}

/* Its waiters would be left with a pointer to freed memory, so there must be none. The lock waits
 * for a waker that has yet to let go. */
void vQueueDelete(QueueHandle_t queue)
{
    OsQueue_t *waiters = waiters_of(queue);
    if (queue->is_mutex && ARCH_READ(queue->mutex.mutex.owner) == (uintptr_t)os_self) {
        queue->set = NULL;
        os_freertos_give_mutex(queue);
    }
    uintptr_t saved = os_freertos_lock(waiters);
    OS_FREERTOS_REQUIRE(!waiters->first && !xSemaphoreGetMutexHolder(queue));
    os_freertos_unlock(waiters, saved);
    if (queue->label.name)
        os_label_set(&queue->label, queue, NULL);
    if (!queue->is_static)
        os_freertos_free(queue);
}

/* A member joins or leaves a set only while it is empty. */
static BaseType_t change_set(QueueSetMemberHandle_t member, QueueSetHandle_t from,
                             QueueSetHandle_t to)
{
    OsQueue_t *waiters = waiters_of(member);
    uintptr_t saved = os_freertos_lock(waiters);
    bool changes = member->set == from && !uxQueueMessagesWaiting(member);
    if (changes)
        member->set = to;
    os_freertos_unlock(waiters, saved);
    return changes;
}

BaseType_t xQueueAddToSet(QueueSetMemberHandle_t member, QueueSetHandle_t set)
{
    OS_FREERTOS_REQUIRE(set);
    return set->item_bytes == sizeof(void *) && change_set(member, NULL, set);
}

BaseType_t xQueueRemoveFromSet(QueueSetMemberHandle_t member, QueueSetHandle_t set)
{
    return set && change_set(member, set, NULL);
}

TaskHandle_t xSemaphoreGetMutexHolder(SemaphoreHandle_t mutex)
{
    return mutex->is_mutex ? (TaskHandle_t)os_mutex_owner(&mutex->mutex.mutex) : NULL;
}

UBaseType_t uxQueueMessagesWaiting(QueueHandle_t queue)
{
    OS_FREERTOS_REQUIRE(queue);
    return xSemaphoreGetMutexHolder(queue) ? 0 : ARCH_READ(queue->count);
}

UBaseType_t uxQueueSpacesAvailable(QueueHandle_t queue)
{
    UBaseType_t count = uxQueueMessagesWaiting(queue);
    return queue->length - count;
}

UBaseType_t uxQueueGetQueueLength(QueueHandle_t queue)
{
    return queue->length;
}

UBaseType_t uxQueueGetQueueItemSize(QueueHandle_t queue)
{
    return queue->item_bytes;
}

uint8_t ucQueueGetQueueType(QueueHandle_t queue)
{
    return queue->type;
}

void vQueueSetQueueNumber(QueueHandle_t queue, UBaseType_t number)
{
    queue->number = number;
}

UBaseType_t uxQueueGetQueueNumber(QueueHandle_t queue)
{
    return queue->number;
}

void vQueueAddToRegistry(QueueHandle_t queue, const char *name)
{
    OS_FREERTOS_REQUIRE(queue);
    os_label_set(&queue->label, queue, name);
}

const char *pcQueueGetName(QueueHandle_t queue)
{
    return queue->label.name;
}
