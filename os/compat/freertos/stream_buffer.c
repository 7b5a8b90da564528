/* Stream and message buffers: a ring of bytes, and a wait queue for its two ends.
 *
 * Only the writer moves `head` and only the reader `tail`, so bytes are copied with no lock and
 * with interrupts unmasked. An end looks at the ring under the queue's lock before it waits, and
 * the other takes that lock after it has moved, so no wake-up is lost. */
#include <compat/freertos/ring.h>

/* A waiter's `key`. */
typedef enum { WRITER, READER } End_t;

/* A receive gets nothing unless the buffer has more bytes than this. */
ARCH_INLINE size_t threshold(const struct StreamBufferDef_t *buffer)
{
    return buffer->type == sbTYPE_STREAM_BATCHING_BUFFER ? buffer->trigger : header_bytes(buffer);
}

/* Waking. An application may do that itself, by a callback or by one of FreeRTOS's macros. */

/* With the queue locked: the link that points at the waiter of this end, or at nothing. */
static Task_t **find(StreamBufferHandle_t buffer, End_t end)
{
    Task_t **link = &buffer->waiters.queue.first;
    return *link && (*link)->key != end ? &(*link)->next : link;
}

static BaseType_t wake(StreamBufferHandle_t buffer, End_t end, BaseType_t *woken)
{
    uintptr_t saved = os_freertos_lock(&buffer->waiters.queue);
    Task_t **link = find(buffer, end), *waiter = *link;
    if (!waiter) {
        os_freertos_unlock(&buffer->waiters.queue, saved);
        return pdFALSE;
    }
    *link = waiter->next;
    os_freertos_release(&buffer->waiters.queue);
    os_freertos_wake(waiter, saved);
    os_freertos_note_woken(woken);
    return pdTRUE;
}

BaseType_t xStreamBufferSendCompletedFromISR(StreamBufferHandle_t buffer, BaseType_t *woken)
{
    return wake(buffer, READER, woken);
}

BaseType_t xStreamBufferReceiveCompletedFromISR(StreamBufferHandle_t buffer, BaseType_t *woken)
{
    return wake(buffer, WRITER, woken);
}

#ifndef sbSEND_COMPLETED
#define sbSEND_COMPLETED(buffer) wake(buffer, READER, NULL)
#endif
#ifndef sbSEND_COMPLETE_FROM_ISR
#define sbSEND_COMPLETE_FROM_ISR(buffer, woken) wake(buffer, READER, woken)
#endif
#ifndef sbRECEIVE_COMPLETED
#define sbRECEIVE_COMPLETED(buffer) wake(buffer, WRITER, NULL)
#endif
#ifndef sbRECEIVE_COMPLETED_FROM_ISR
#define sbRECEIVE_COMPLETED_FROM_ISR(buffer, woken) wake(buffer, WRITER, woken)
#endif

static size_t send(StreamBufferHandle_t buffer, const void *data, size_t bytes, bool from_isr,
                   BaseType_t *woken)
{
    bytes = os_freertos_write_ring(buffer, data, bytes);
    size_t available = xStreamBufferBytesAvailable(buffer);
    if (!bytes || available < buffer->trigger || available <= threshold(buffer))
        return bytes;
    if (buffer->on_send) {
        buffer->on_send(buffer, from_isr, woken);
    } else if (from_isr) {
        sbSEND_COMPLETE_FROM_ISR(buffer, woken);
    } else {
        sbSEND_COMPLETED(buffer);
    }
    return bytes;
}

static size_t receive(StreamBufferHandle_t buffer, void *data, size_t bytes, bool from_isr,
                      BaseType_t *woken)
{
    bytes = os_freertos_read_ring(buffer, data, bytes);
    if (!bytes)
        return 0;
    if (buffer->on_receive) {
        buffer->on_receive(buffer, from_isr, woken);
    } else if (from_isr) {
        sbRECEIVE_COMPLETED_FROM_ISR(buffer, woken);
    } else {
        sbRECEIVE_COMPLETED(buffer);
    }
    return bytes;
}

/* Sending and receiving. */

/* Waits until there is room for `bytes`, or at the reader's end until that many have come. */
static void await(StreamBufferHandle_t buffer, End_t end, size_t bytes, TickType_t ticks)
{
    OsFreeRtosTimeout_t timeout = {.ticks = ticks, .ends_at_suspension = end == READER};
    while (timeout.ticks) {
        uintptr_t saved = os_freertos_lock(&buffer->waiters.queue);
        size_t used = xStreamBufferBytesAvailable(buffer);
        if ((end == READER ? used : buffer->size - 1 - used) >= bytes) {
            os_freertos_unlock(&buffer->waiters.queue, saved);
            return;
        }
        OS_CHECK(!*find(buffer, end), OS_WRONG_CONTEXT); /* it is a second task at this end */
        os_freertos_wait(&buffer->waiters, saved, &timeout,
                         end == READER ? OS_ON_STREAM_READ : OS_ON_STREAM_WRITE, end);
    }
}

/* Nothing waits for more room than the buffer has. */
size_t xStreamBufferSend(StreamBufferHandle_t buffer, const void *data, size_t bytes,
                         TickType_t ticks)
{
    OS_FREERTOS_REQUIRE(buffer && data);
    size_t header = header_bytes(buffer), most = buffer->size - 1 - header;
    if (!header || bytes <= most)
        await(buffer, WRITER, header + configMIN(bytes, most), ticks);
    return send(buffer, data, bytes, false, NULL);
}

size_t xStreamBufferReceive(StreamBufferHandle_t buffer, void *data, size_t bytes, TickType_t ticks)
{
    OS_FREERTOS_REQUIRE(buffer && data);
    await(buffer, READER, threshold(buffer) + 1, ticks);
    if (xStreamBufferBytesAvailable(buffer) <= threshold(buffer))
        return 0;
    return receive(buffer, data, bytes, false, NULL);
}

size_t xStreamBufferSendFromISR(StreamBufferHandle_t buffer, const void *data, size_t bytes,
                                BaseType_t *woken)
{
    OS_FREERTOS_REQUIRE(buffer && data);
    return send(buffer, data, bytes, true, woken);
}

size_t xStreamBufferReceiveFromISR(StreamBufferHandle_t buffer, void *data, size_t bytes,
                                   BaseType_t *woken)
{
    OS_FREERTOS_REQUIRE(buffer && data);
    return receive(buffer, data, bytes, true, woken);
}

/* Creating and deleting. */

StreamBufferHandle_t xStreamBufferGenericCreateStatic(size_t bytes, size_t trigger, BaseType_t type,
                                                      uint8_t *storage,
                                                      StaticStreamBuffer_t *memory,
                                                      StreamBufferCallbackFunction_t on_send,
                                                      StreamBufferCallbackFunction_t on_receive)
{
    OS_FREERTOS_REQUIRE(storage && memory && trigger <= bytes);
    StreamBufferHandle_t buffer = (StreamBufferHandle_t)memory;
    *buffer = (struct StreamBufferDef_t){.storage = storage,
                                         .size = bytes,
                                         .trigger = trigger ? trigger : 1,
                                         .on_send = on_send,
                                         .on_receive = on_receive,
                                         .type = type,
                                         .is_static = true};
    OS_FREERTOS_REQUIRE(bytes > header_bytes(buffer));
    return buffer;
}

StreamBufferHandle_t xStreamBufferGenericCreate(size_t bytes, size_t trigger, BaseType_t type,
                                                StreamBufferCallbackFunction_t on_send,
                                                StreamBufferCallbackFunction_t on_receive)
{
    OS_FREERTOS_REQUIRE(bytes && trigger <= bytes);
    StaticStreamBuffer_t *memory =
        bytes > SIZE_MAX / 2 ? NULL : os_freertos_allocate(sizeof *memory + bytes + 1);
    if (!memory)
        return NULL;
    StreamBufferHandle_t buffer = xStreamBufferGenericCreateStatic(
        bytes + 1, trigger, type, (uint8_t *)(memory + 1), memory, on_send, on_receive);
    buffer->is_static = false;
    return buffer;
}

BaseType_t xStreamBufferGetStaticBuffers(StreamBufferHandle_t buffer, uint8_t **storage,
                                         StaticStreamBuffer_t **memory)
{
    if (buffer->is_static) {
        *storage = buffer->storage;
        *memory = (StaticStreamBuffer_t *)buffer;
    }
    return buffer->is_static;
}

static bool has_waiter(const struct StreamBufferDef_t *buffer)
{
    OS_FREERTOS_REQUIRE(buffer);
    return ARCH_READ(buffer->waiters.queue.first);
}

void vStreamBufferDelete(StreamBufferHandle_t buffer)
{
    OS_FREERTOS_REQUIRE(!has_waiter(buffer));
    if (!buffer->is_static)
        os_freertos_free(buffer);
}

/* It acts as the reader, so a handler may go on writing. */
BaseType_t xStreamBufferReset(StreamBufferHandle_t buffer)
{
    if (has_waiter(buffer))
        return pdFAIL;
    ARCH_WRITE(buffer->tail, ARCH_READ(buffer->head));
    wake(buffer, WRITER, NULL);
    return pdPASS;
}

/* Describing. */

BaseType_t xStreamBufferSetTriggerLevel(StreamBufferHandle_t buffer, size_t trigger)
{
    trigger = trigger ? trigger : 1;
    if (trigger >= buffer->size)
        return pdFALSE;
    buffer->trigger = trigger;
    return pdTRUE;
}

BaseType_t xStreamBufferIsEmpty(StreamBufferHandle_t buffer)
{
    return !xStreamBufferBytesAvailable(buffer);
}

BaseType_t xStreamBufferIsFull(StreamBufferHandle_t buffer)
{
    size_t room = xStreamBufferSpacesAvailable(buffer);
    return room <= header_bytes(buffer);
}

uint8_t ucStreamBufferGetStreamBufferType(StreamBufferHandle_t buffer)
{
    return buffer->type == sbTYPE_MESSAGE_BUFFER;
}

void vStreamBufferSetStreamBufferNumber(StreamBufferHandle_t buffer, UBaseType_t number)
{
    buffer->number = number;
}

UBaseType_t uxStreamBufferGetStreamBufferNumber(StreamBufferHandle_t buffer)
{
    return buffer->number;
}

void vStreamBufferSetStreamBufferNotificationIndex(StreamBufferHandle_t buffer, UBaseType_t index)
{
    OS_FREERTOS_REQUIRE(index < configTASK_NOTIFICATION_ARRAY_ENTRIES);
    buffer->notification_index = index;
}

UBaseType_t uxStreamBufferGetStreamBufferNotificationIndex(StreamBufferHandle_t buffer)
{
    return buffer->notification_index;
}
