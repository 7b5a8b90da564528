/* The ring of bytes in a stream or message buffer: see stream_buffer.c. */
#include <compat/freertos/ring.h>
#include <string.h>

/* Any task may ask, so the two places are read as they were at one time. The reader is slower than
 * this loop, and with interrupts masked cannot go all the way round meanwhile. */
size_t xStreamBufferBytesAvailable(StreamBufferHandle_t buffer)
{
    OS_FREERTOS_REQUIRE(buffer);
    uintptr_t saved = arch_mask();
    size_t tail, head;
    do {
        tail = ARCH_READ(buffer->tail);
        arch_fence();
        head = ARCH_READ(buffer->head);
        arch_fence();
    } while (OS_RARELY(tail != ARCH_READ(buffer->tail)));
    arch_restore(saved);
    return head >= tail ? head - tail : head + buffer->size - tail;
}

size_t xStreamBufferSpacesAvailable(StreamBufferHandle_t buffer)
{
    size_t bytes = xStreamBufferBytesAvailable(buffer);
    return buffer->size - 1 - bytes;
}

/* These two return the place behind the bytes. */

static size_t put(StreamBufferHandle_t buffer, size_t at, const void *data, size_t bytes)
{
    size_t room = buffer->size - at;
    memcpy(buffer->storage + at, data, configMIN(bytes, room));
    if (bytes < room)
        return at + bytes;
    memcpy(buffer->storage, (const uint8_t *)data + room, bytes - room);
    return bytes - room;
}

static size_t get(StreamBufferHandle_t buffer, size_t at, void *data, size_t bytes)
{
    size_t room = buffer->size - at;
    memcpy(data, buffer->storage + at, configMIN(bytes, room));
    if (bytes < room)
        return at + bytes;
    memcpy((uint8_t *)data + room, buffer->storage, bytes - room);
    return bytes - room;
}

size_t os_freertos_write_ring(StreamBufferHandle_t buffer, const void *data, size_t bytes)
{
    size_t room = xStreamBufferSpacesAvailable(buffer), head = buffer->head;
    if (header_bytes(buffer)) {
        Length_t length = bytes;
        OS_FREERTOS_REQUIRE(length == bytes);
        if (!bytes || room < sizeof length || room - sizeof length < bytes)
            return 0;
        head = put(buffer, head, &length, sizeof length);
    }
    bytes = configMIN(bytes, room);
    head = put(buffer, head, data, bytes);
    arch_fence();
    ARCH_WRITE(buffer->head, head);
    return bytes;
}

size_t os_freertos_read_ring(StreamBufferHandle_t buffer, void *data, size_t bytes)
{
    size_t available = xStreamBufferBytesAvailable(buffer), tail = buffer->tail;
    if (available <= header_bytes(buffer))
        return 0;
    if (header_bytes(buffer)) {
        Length_t length;
        tail = get(buffer, tail, &length, sizeof length);
        if (length > bytes)
            return 0;
        bytes = length;
    }
    bytes = configMIN(bytes, available);
    tail = get(buffer, tail, data, bytes);
    arch_fence();
    ARCH_WRITE(buffer->tail, tail);
    return bytes;
}

size_t xStreamBufferNextMessageLengthBytes(StreamBufferHandle_t buffer)
{
    Length_t length = 0;
    if (xStreamBufferBytesAvailable(buffer) && header_bytes(buffer))
        get(buffer, buffer->tail, &length, sizeof length);
    return length;
}
