/* Message buffers: stream buffers in which each message follows its length. */
#ifndef FREERTOS_MESSAGE_BUFFER_H
#define FREERTOS_MESSAGE_BUFFER_H

#include "stream_buffer.h"

typedef StreamBufferHandle_t MessageBufferHandle_t;

#define xMessageBufferCreateWithCallback(bytes, ...) \
    xStreamBufferGenericCreate(bytes, 0, sbTYPE_MESSAGE_BUFFER, __VA_ARGS__)
#define xMessageBufferCreateStaticWithCallback(bytes, ...) \
    xStreamBufferGenericCreateStatic(bytes, 0, sbTYPE_MESSAGE_BUFFER, __VA_ARGS__)
#define xMessageBufferCreate(bytes) xMessageBufferCreateWithCallback(bytes, NULL, NULL)
#define xMessageBufferCreateStatic(...) \
    xMessageBufferCreateStaticWithCallback(__VA_ARGS__, NULL, NULL)

#define xMessageBufferGetStaticBuffers        xStreamBufferGetStaticBuffers
#define vMessageBufferDelete                  vStreamBufferDelete
#define xMessageBufferSend                    xStreamBufferSend
#define xMessageBufferReceive                 xStreamBufferReceive
#define xMessageBufferSendFromISR             xStreamBufferSendFromISR
#define xMessageBufferReceiveFromISR          xStreamBufferReceiveFromISR
#define xMessageBufferSendCompletedFromISR    xStreamBufferSendCompletedFromISR
#define xMessageBufferReceiveCompletedFromISR xStreamBufferReceiveCompletedFromISR
#define xMessageBufferReset                   xStreamBufferReset
#define xMessageBufferResetFromISR            xStreamBufferReset
#define xMessageBufferSpaceAvailable          xStreamBufferSpacesAvailable
#define xMessageBufferSpacesAvailable         xStreamBufferSpacesAvailable
#define xMessageBufferNextLengthBytes         xStreamBufferNextMessageLengthBytes
#define xMessageBufferIsEmpty                 xStreamBufferIsEmpty
#define xMessageBufferIsFull                  xStreamBufferIsFull

#endif
