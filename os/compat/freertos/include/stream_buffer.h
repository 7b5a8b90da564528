/* Stream buffers, for one writer and one reader at a time. */
#ifndef STREAM_BUFFER_H
#define STREAM_BUFFER_H

#include "FreeRTOS.h"

typedef struct StreamBufferDef_t *StreamBufferHandle_t;
typedef void (*StreamBufferCallbackFunction_t)(StreamBufferHandle_t buffer,
                                               BaseType_t is_in_handler, BaseType_t *const woken);

#define sbTYPE_STREAM_BUFFER          ((BaseType_t)0)
#define sbTYPE_MESSAGE_BUFFER         ((BaseType_t)1)
#define sbTYPE_STREAM_BATCHING_BUFFER ((BaseType_t)2)

OS_FREERTOS_BEGIN_

/* A callback that is not NULL runs in place of waking the other side. A static buffer holds one
 * byte less than `bytes`. */
StreamBufferHandle_t xStreamBufferGenericCreate(size_t bytes, size_t trigger, BaseType_t type,
                                                StreamBufferCallbackFunction_t on_send,
                                                StreamBufferCallbackFunction_t on_receive);
StreamBufferHandle_t xStreamBufferGenericCreateStatic(size_t bytes, size_t trigger, BaseType_t type,
                                                      uint8_t *storage,
                                                      StaticStreamBuffer_t *memory,
                                                      StreamBufferCallbackFunction_t on_send,
                                                      StreamBufferCallbackFunction_t on_receive);
BaseType_t xStreamBufferGetStaticBuffers(StreamBufferHandle_t buffer, uint8_t **storage,
                                         StaticStreamBuffer_t **memory);
void vStreamBufferDelete(StreamBufferHandle_t buffer);

#define xStreamBufferCreateWithCallback(bytes, trigger, ...) \
    xStreamBufferGenericCreate(bytes, trigger, sbTYPE_STREAM_BUFFER, __VA_ARGS__)
#define xStreamBufferCreateStaticWithCallback(bytes, trigger, ...) \
    xStreamBufferGenericCreateStatic(bytes, trigger, sbTYPE_STREAM_BUFFER, __VA_ARGS__)
#define xStreamBatchingBufferCreateWithCallback(bytes, trigger, ...) \
    xStreamBufferGenericCreate(bytes, trigger, sbTYPE_STREAM_BATCHING_BUFFER, __VA_ARGS__)
#define xStreamBatchingBufferCreateStaticWithCallback(bytes, trigger, ...) \
    xStreamBufferGenericCreateStatic(bytes, trigger, sbTYPE_STREAM_BATCHING_BUFFER, __VA_ARGS__)
#define xStreamBufferCreate(...) xStreamBufferCreateWithCallback(__VA_ARGS__, NULL, NULL)
#define xStreamBufferCreateStatic(...) \
    xStreamBufferCreateStaticWithCallback(__VA_ARGS__, NULL, NULL)
#define xStreamBatchingBufferCreate(...) \
    xStreamBatchingBufferCreateWithCallback(__VA_ARGS__, NULL, NULL)
#define xStreamBatchingBufferCreateStatic(...) \
    xStreamBatchingBufferCreateStaticWithCallback(__VA_ARGS__, NULL, NULL)

size_t xStreamBufferSend(StreamBufferHandle_t buffer, const void *data, size_t bytes,
                         TickType_t ticks);
size_t xStreamBufferReceive(StreamBufferHandle_t buffer, void *data, size_t bytes,
                            TickType_t ticks);
size_t xStreamBufferSendFromISR(StreamBufferHandle_t buffer, const void *data, size_t bytes,
                                BaseType_t *woken);
size_t xStreamBufferReceiveFromISR(StreamBufferHandle_t buffer, void *data, size_t bytes,
                                   BaseType_t *woken);
BaseType_t xStreamBufferSendCompletedFromISR(StreamBufferHandle_t buffer, BaseType_t *woken);
BaseType_t xStreamBufferReceiveCompletedFromISR(StreamBufferHandle_t buffer, BaseType_t *woken);

BaseType_t xStreamBufferReset(StreamBufferHandle_t buffer);
#define xStreamBufferResetFromISR(buffer) xStreamBufferReset(buffer)
BaseType_t xStreamBufferSetTriggerLevel(StreamBufferHandle_t buffer, size_t trigger);
size_t xStreamBufferBytesAvailable(StreamBufferHandle_t buffer);
size_t xStreamBufferSpacesAvailable(StreamBufferHandle_t buffer);
size_t xStreamBufferNextMessageLengthBytes(StreamBufferHandle_t buffer);
BaseType_t xStreamBufferIsEmpty(StreamBufferHandle_t buffer);
BaseType_t xStreamBufferIsFull(StreamBufferHandle_t buffer);
uint8_t ucStreamBufferGetStreamBufferType(StreamBufferHandle_t buffer);
void vStreamBufferSetStreamBufferNumber(StreamBufferHandle_t buffer, UBaseType_t number);
UBaseType_t uxStreamBufferGetStreamBufferNumber(StreamBufferHandle_t buffer);

/* A buffer uses none of a task's notifications, so it clashes with none, whatever this index is. */
void vStreamBufferSetStreamBufferNotificationIndex(StreamBufferHandle_t buffer, UBaseType_t index);
UBaseType_t uxStreamBufferGetStreamBufferNotificationIndex(StreamBufferHandle_t buffer);

OS_FREERTOS_END_

#endif
