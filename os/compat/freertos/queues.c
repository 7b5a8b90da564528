/* Sending and receiving: queues, sets and semaphores. An item is copied under the queue's lock.
 *
 * Senders and receivers share one wait queue, but are never in it together, so a waker looks only
 * at the first. A sender can find the queue full while receivers wait, because those that were
 * woken have not run yet. It then wakes the others before it joins, and the other way round. */
#include <compat/freertos/queues.h>

ARCH_INLINE void copy(void *to, const void *from, size_t bytes)
{
    typedef uint32_t __attribute__((may_alias)) Word_t;
    if (OS_RARELY(((uintptr_t)to | (uintptr_t)from | bytes) % sizeof(Word_t))) {
        for (const uint8_t *byte = from, *end = byte + bytes; byte != end; to = (uint8_t *)to + 1)
            *(volatile uint8_t *)to = *byte++;
        return;
    }
    const Word_t *word = from, *end = word + bytes / sizeof(Word_t);
    volatile Word_t *place = to; /* so that neither loop becomes a call */
    do
        *place++ = *word++;
    while (word != end);
}

ARCH_INLINE uint8_t *slot_after(const struct QueueDefinition *queue, uint8_t *slot)
{
    slot += queue->item_bytes;
    return slot == queue->end ? queue->storage : slot;
}

/* With the queue locked: waits for `key`, as `os_freertos_wait` does. */
ARCH_INLINE bool wait(QueueHandle_t queue, uintptr_t saved, OsFreeRtosTimeout_t *timeout,
                      uint32_t key)
{
    const Task_t *first = queue->waiters.queue.first;
    if (OS_RARELY(first && first->key != key && timeout->ticks))
        return os_freertos_unlock_and_wake(&queue->waiters.queue, saved, first->key);
    OsState_t state = key == OS_FREERTOS_FOR_ROOM ? OS_ON_PUT
                      : queue->item_bytes         ? OS_ON_GET
                                                  : OS_ON_COUNT;
    return os_freertos_wait(&queue->waiters, saved, timeout, state, key);
}

/* Sending. */

/* FreeRTOS asserts that there is room: a set must be as long as all its members together. */
void os_freertos_tell_set(QueueSetHandle_t set, QueueHandle_t member)
{
    OS_FREERTOS_REQUIRE(xQueueSend(set, &member, 0));
}

/* The sender is not preempted until the set has heard of its item. */
static __attribute__((noinline)) BaseType_t end_send_in_set(QueueHandle_t queue, uintptr_t saved)
{
    QueueSetHandle_t set = queue->set;
    Task_t *waiter = os_freertos_pop(&queue->waiters.queue, OS_FREERTOS_FOR_ITEM);
    os_freertos_release(&queue->waiters.queue);
    if (waiter)
        os_sched_wake(waiter);
    if (arch_was_unmasked(saved))
        os_irq_open_window();
    os_freertos_tell_set(set, queue);
    bool is_preempted = os_self->core->ready != os_self && arch_was_unmasked(saved);
    os_sched_reschedule(saved);
    if (configUSE_TIME_SLICING && is_preempted && os_freertos_may_block())
        vPortYield(); /* as in `os_freertos_check_turn` */
    return pdPASS;
}

/* With the queue locked, after an item has gone in: counts it, unlocks and wakes. */
ARCH_INLINE BaseType_t end_send(QueueHandle_t queue, uintptr_t saved)
{
    queue->count++;
    if (OS_RARELY(queue->set))
        return end_send_in_set(queue, saved);
    return os_freertos_unlock_and_wake(&queue->waiters.queue, saved, OS_FREERTOS_FOR_ITEM);
}

ARCH_INLINE BaseType_t append(QueueHandle_t queue, const void *item, uintptr_t saved)
{
    uint8_t *slot = queue->vacant;
    size_t bytes = queue->item_bytes;
    queue->vacant = slot_after(queue, slot);
    if (!OS_RARELY(!bytes))
        copy(slot, item, bytes);
    return end_send(queue, saved);
}

static BaseType_t prepend(QueueHandle_t queue, const void *item, uintptr_t saved)
{
    size_t bytes = queue->item_bytes;
    if (bytes) {
        queue->oldest = (queue->oldest == queue->storage ? queue->end : queue->oldest) - bytes;
        copy(queue->oldest, item, bytes);
    }
    return end_send(queue, saved);
}

/* With a ticket for the queue's lock. */
static __attribute__((noinline)) BaseType_t send_slow(QueueHandle_t queue, const void *item,
                                                      TickType_t ticks, BaseType_t position,
                                                      uintptr_t saved, uintptr_t ticket)
{
    OsFreeRtosTimeout_t timeout = {.ticks = ticks};
    OS_FREERTOS_REQUIRE(position != queueOVERWRITE || queue->length == 1);
    if (!os_lock_is_granted(&queue->waiters.queue.lock, ticket))
        os_lock_wait(&queue->waiters.queue.lock, ticket, os_lock_allowed_retries(saved));
    while (queue->count == queue->length) {
        if (position == queueOVERWRITE) {
            if (queue->item_bytes)
                copy(queue->oldest, item, queue->item_bytes);
            return os_freertos_unlock_and_wake(&queue->waiters.queue, saved, OS_FREERTOS_FOR_ITEM);
        }
        if (!wait(queue, saved, &timeout, OS_FREERTOS_FOR_ROOM))
            return errQUEUE_FULL;
        saved = os_freertos_lock(&queue->waiters.queue);
    }
    return position == queueSEND_TO_FRONT ? prepend(queue, item, saved)
                                          : append(queue, item, saved);
}

BaseType_t xQueueGenericSend(QueueHandle_t queue, const void *item, TickType_t ticks,
                             BaseType_t position)
{
    OS_FREERTOS_REQUIRE(queue);
    if (OS_RARELY(queue->is_mutex))
        return os_freertos_give_mutex(queue);
    uintptr_t saved = arch_mask(), ticket = os_lock_take_ticket(&queue->waiters.queue.lock);
    if (OS_RARELY(!os_lock_is_granted(&queue->waiters.queue.lock, ticket) || position ||
                  queue->count == queue->length))
        return send_slow(queue, item, ticks, position, saved, ticket);
    return append(queue, item, saved);
}

BaseType_t xQueueGenericSendFromISR(QueueHandle_t queue, const void *item, BaseType_t *woken,
                                    BaseType_t position)
{
    BaseType_t result = xQueueGenericSend(queue, item, 0, position);
    os_freertos_note_woken(woken);
    return result;
}

BaseType_t xSemaphoreGive(SemaphoreHandle_t semaphore)
{
    OS_FREERTOS_REQUIRE(semaphore);
    if (semaphore->is_mutex)
        return os_freertos_give_mutex(semaphore);
    OS_FREERTOS_REQUIRE(!semaphore->item_bytes);
    uintptr_t saved = arch_mask(), ticket = os_lock_take_ticket(&semaphore->waiters.queue.lock);
    if (OS_RARELY(!os_lock_is_granted(&semaphore->waiters.queue.lock, ticket) ||
                  semaphore->count == semaphore->length))
        return send_slow(semaphore, NULL, 0, queueSEND_TO_BACK, saved, ticket);
    return end_send(semaphore, saved);
}

BaseType_t xSemaphoreGiveFromISR(SemaphoreHandle_t semaphore, BaseType_t *woken)
{
    BaseType_t result = xSemaphoreGive(semaphore);
    os_freertos_note_woken(woken);
    return result;
}

/* Receiving. */

/* With the queue locked and not empty: takes an item out, unlocks and wakes. */
ARCH_INLINE BaseType_t remove_oldest(QueueHandle_t queue, void *item, uintptr_t saved)
{
    size_t bytes = queue->item_bytes;
    queue->count--;
    if (bytes) {
        uint8_t *slot = queue->oldest;
        queue->oldest = slot_after(queue, slot);
        copy(item, slot, bytes);
    }
    return os_freertos_unlock_and_wake(&queue->waiters.queue, saved, OS_FREERTOS_FOR_ROOM);
}

/* With the queue locked. */
ARCH_INLINE BaseType_t receive(QueueHandle_t queue, void *item, OsFreeRtosTimeout_t *timeout,
                               uintptr_t saved)
{
    while (!queue->count) {
        if (!wait(queue, saved, timeout, OS_FREERTOS_FOR_ITEM))
            return errQUEUE_EMPTY;
        saved = os_freertos_lock(&queue->waiters.queue);
    }
    return remove_oldest(queue, item, saved);
}

BaseType_t os_freertos_receive(QueueHandle_t queue, void *item, OsFreeRtosTimeout_t *timeout)
{
    return receive(queue, item, timeout, os_freertos_lock(&queue->waiters.queue));
}

/* With a ticket for the queue's lock. */
static __attribute__((noinline)) BaseType_t
receive_slow(QueueHandle_t queue, void *item, TickType_t ticks, uintptr_t saved, uintptr_t ticket)
{
    OsFreeRtosTimeout_t timeout = {.ticks = ticks};
    if (!os_lock_is_granted(&queue->waiters.queue.lock, ticket))
        os_lock_wait(&queue->waiters.queue.lock, ticket, os_lock_allowed_retries(saved));
    return receive(queue, item, &timeout, saved);
}

BaseType_t xQueueReceive(QueueHandle_t queue, void *item, TickType_t ticks)
{
    OS_FREERTOS_REQUIRE(queue);
    if (OS_RARELY(queue->is_mutex))
        return os_freertos_take_mutex(queue, ticks);
    uintptr_t saved = arch_mask(), ticket = os_lock_take_ticket(&queue->waiters.queue.lock);
    if (OS_RARELY(!os_lock_is_granted(&queue->waiters.queue.lock, ticket) || !queue->count))
        return receive_slow(queue, item, ticks, saved, ticket);
    return remove_oldest(queue, item, saved);
}

BaseType_t xQueueReceiveFromISR(QueueHandle_t queue, void *item, BaseType_t *woken)
{
    OS_CHECK(!queue || !queue->is_mutex, OS_WRONG_CONTEXT);
    BaseType_t result = xQueueReceive(queue, item, 0);
    os_freertos_note_woken(woken);
    return result;
}

BaseType_t xSemaphoreTake(SemaphoreHandle_t semaphore, TickType_t ticks)
{
    OS_FREERTOS_REQUIRE(semaphore);
    if (semaphore->is_mutex)
        return os_freertos_take_mutex(semaphore, ticks);
    OS_FREERTOS_REQUIRE(!semaphore->item_bytes);
    uintptr_t saved = arch_mask(), ticket = os_lock_take_ticket(&semaphore->waiters.queue.lock);
    if (OS_RARELY(!os_lock_is_granted(&semaphore->waiters.queue.lock, ticket) || !semaphore->count))
        return receive_slow(semaphore, NULL, ticks, saved, ticket);
    semaphore->count--;
    return os_freertos_unlock_and_wake(&semaphore->waiters.queue, saved, OS_FREERTOS_FOR_ROOM);
}

/* The item is still there, so the next receiver is woken too. */
BaseType_t xQueuePeek(QueueHandle_t queue, void *item, TickType_t ticks)
{
    OS_FREERTOS_REQUIRE(queue && !queue->is_mutex);
    OsFreeRtosTimeout_t timeout = {.ticks = ticks};
    uintptr_t saved = os_freertos_lock(&queue->waiters.queue);
    while (!queue->count) {
        if (!wait(queue, saved, &timeout, OS_FREERTOS_FOR_ITEM))
            return errQUEUE_EMPTY;
        saved = os_freertos_lock(&queue->waiters.queue);
    }
    if (queue->item_bytes)
        copy(item, queue->oldest, queue->item_bytes);
    return os_freertos_unlock_and_wake(&queue->waiters.queue, saved, OS_FREERTOS_FOR_ITEM);
}

QueueSetMemberHandle_t xQueueSelectFromSet(QueueSetHandle_t set, TickType_t ticks)
{
    QueueSetMemberHandle_t member = NULL;
    OS_FREERTOS_REQUIRE(set && set->item_bytes == sizeof(void *));
    xQueueReceive(set, &member, ticks);
    return member;
}
