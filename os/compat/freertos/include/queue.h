/* Queues and queue sets. A semaphore or a mutex is a queue too, whose items have no bytes. */
#ifndef QUEUE_H
#define QUEUE_H

#include "task.h"

typedef struct QueueDefinition *QueueHandle_t, *QueueSetHandle_t, *QueueSetMemberHandle_t;

#define queueSEND_TO_BACK  ((BaseType_t)0)
#define queueSEND_TO_FRONT ((BaseType_t)1)
#define queueOVERWRITE     ((BaseType_t)2)

#define queueQUEUE_TYPE_BASE               ((uint8_t)0)
#define queueQUEUE_TYPE_MUTEX              ((uint8_t)1)
#define queueQUEUE_TYPE_COUNTING_SEMAPHORE ((uint8_t)2)
#define queueQUEUE_TYPE_BINARY_SEMAPHORE   ((uint8_t)3)
#define queueQUEUE_TYPE_RECURSIVE_MUTEX    ((uint8_t)4)
#define queueQUEUE_TYPE_SET                ((uint8_t)5)

OS_FREERTOS_BEGIN_

QueueHandle_t xQueueGenericCreate(UBaseType_t length, UBaseType_t item_bytes, uint8_t type);
QueueHandle_t xQueueGenericCreateStatic(UBaseType_t length, UBaseType_t item_bytes,
                                        uint8_t *storage, StaticQueue_t *memory, uint8_t type);
BaseType_t xQueueGetStaticBuffers(QueueHandle_t queue, uint8_t **storage, StaticQueue_t **memory);
BaseType_t xQueueReset(QueueHandle_t queue);
void vQueueDelete(QueueHandle_t queue);

#define xQueueCreate(length, item_bytes) \
    xQueueGenericCreate(length, item_bytes, queueQUEUE_TYPE_BASE)
#define xQueueCreateStatic(length, item_bytes, storage, memory) \
    xQueueGenericCreateStatic(length, item_bytes, storage, memory, queueQUEUE_TYPE_BASE)
#define xQueueGenericGetStaticBuffers xQueueGetStaticBuffers

BaseType_t xQueueGenericSend(QueueHandle_t queue, const void *item, TickType_t ticks,
                             BaseType_t position);
BaseType_t xQueueReceive(QueueHandle_t queue, void *item, TickType_t ticks);
BaseType_t xQueuePeek(QueueHandle_t queue, void *item, TickType_t ticks);

#define xQueueSend(queue, item, ticks) xQueueGenericSend(queue, item, ticks, queueSEND_TO_BACK)
#define xQueueSendToBack(queue, item, ticks) \
    xQueueGenericSend(queue, item, ticks, queueSEND_TO_BACK)
#define xQueueSendToFront(queue, item, ticks) \
    xQueueGenericSend(queue, item, ticks, queueSEND_TO_FRONT)
#define xQueueOverwrite(queue, item) xQueueGenericSend(queue, item, 0, queueOVERWRITE)

BaseType_t xQueueGenericSendFromISR(QueueHandle_t queue, const void *item, BaseType_t *woken,
                                    BaseType_t position);
BaseType_t xQueueReceiveFromISR(QueueHandle_t queue, void *item, BaseType_t *woken);

#define xQueueSendFromISR(queue, item, woken) \
    xQueueGenericSendFromISR(queue, item, woken, queueSEND_TO_BACK)
#define xQueueSendToBackFromISR(queue, item, woken) \
    xQueueGenericSendFromISR(queue, item, woken, queueSEND_TO_BACK)
#define xQueueSendToFrontFromISR(queue, item, woken) \
    xQueueGenericSendFromISR(queue, item, woken, queueSEND_TO_FRONT)
#define xQueueOverwriteFromISR(queue, item, woken) \
    xQueueGenericSendFromISR(queue, item, woken, queueOVERWRITE)
#define xQueuePeekFromISR(queue, item) xQueuePeek(queue, item, 0)

UBaseType_t uxQueueMessagesWaiting(QueueHandle_t queue);
UBaseType_t uxQueueSpacesAvailable(QueueHandle_t queue);
UBaseType_t uxQueueGetQueueLength(QueueHandle_t queue);
UBaseType_t uxQueueGetQueueItemSize(QueueHandle_t queue);
uint8_t ucQueueGetQueueType(QueueHandle_t queue);
void vQueueSetQueueNumber(QueueHandle_t queue, UBaseType_t number);
UBaseType_t uxQueueGetQueueNumber(QueueHandle_t queue);

#define uxQueueMessagesWaitingFromISR(queue) uxQueueMessagesWaiting(queue)
#define xQueueIsQueueEmptyFromISR(queue)     ((BaseType_t)!uxQueueMessagesWaiting(queue))
#define xQueueIsQueueFullFromISR(queue)      ((BaseType_t)!uxQueueSpacesAvailable(queue))

/* The name is not copied. Traces, GDB and fault reports show it. */
void vQueueAddToRegistry(QueueHandle_t queue, const char *name);
const char *pcQueueGetName(QueueHandle_t queue);

#define vQueueUnregisterQueue(queue) vQueueAddToRegistry(queue, NULL)

/* A set is a queue of its members' handles, with one for each item that they hold. */

BaseType_t xQueueAddToSet(QueueSetMemberHandle_t member, QueueSetHandle_t set);
BaseType_t xQueueRemoveFromSet(QueueSetMemberHandle_t member, QueueSetHandle_t set);
QueueSetMemberHandle_t xQueueSelectFromSet(QueueSetHandle_t set, TickType_t ticks);

#define xQueueCreateSet(length) \
    xQueueGenericCreate(length, sizeof(QueueHandle_t), queueQUEUE_TYPE_SET)
#define xQueueCreateSetStatic(length, storage, memory) \
    xQueueGenericCreateStatic(length, sizeof(QueueHandle_t), storage, memory, queueQUEUE_TYPE_SET)
#define xQueueSelectFromSetFromISR(set) xQueueSelectFromSet(set, 0)

OS_FREERTOS_END_

#endif
