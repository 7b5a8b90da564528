/* The structure behind stream and message buffers, and its ring of bytes. */
#ifndef OS_COMPAT_FREERTOS_RING_H
#define OS_COMPAT_FREERTOS_RING_H

#include <compat/freertos/wait.h>
#include <stream_buffer.h>

typedef configMESSAGE_BUFFER_LENGTH_TYPE Length_t;

struct StreamBufferDef_t {
    OsFreeRtosWaiters_t waiters;
    uint8_t *storage;
    size_t size;       /* of that: one byte always stays empty */
    size_t head, tail; /* where the next byte goes, and where the oldest is */
    size_t trigger;
    StreamBufferCallbackFunction_t on_send, on_receive;
    UBaseType_t number, notification_index;
    uint8_t type;
    bool is_static;
};
OS_FREERTOS_FITS(struct StreamBufferDef_t, StaticStreamBuffer_t);

ARCH_INLINE size_t header_bytes(const struct StreamBufferDef_t *buffer)
{
    return buffer->type == sbTYPE_MESSAGE_BUFFER ? sizeof(Length_t) : 0;
}

/* Writes what there is room for, or of a message all or nothing. Returns how much that is. */
size_t os_freertos_write_ring(StreamBufferHandle_t buffer, const void *data, size_t bytes);

/* A message that is longer than `bytes` stays where it is. */
size_t os_freertos_read_ring(StreamBufferHandle_t buffer, void *data, size_t bytes);

#endif
