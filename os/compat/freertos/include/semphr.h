/* Semaphores and mutexes. */
#ifndef SEMAPHORE_H
#define SEMAPHORE_H

#include "queue.h"

typedef QueueHandle_t SemaphoreHandle_t;

OS_FREERTOS_BEGIN_

SemaphoreHandle_t xSemaphoreCreateCounting(UBaseType_t most, UBaseType_t initial);
SemaphoreHandle_t xSemaphoreCreateCountingStatic(UBaseType_t most, UBaseType_t initial,
                                                 StaticSemaphore_t *memory);
BaseType_t xSemaphoreGetStaticBuffer(SemaphoreHandle_t semaphore, StaticSemaphore_t **memory);

#define xSemaphoreCreateBinary()         xQueueGenericCreate(1, 0, queueQUEUE_TYPE_BINARY_SEMAPHORE)
#define xSemaphoreCreateMutex()          xQueueGenericCreate(1, 0, queueQUEUE_TYPE_MUTEX)
#define xSemaphoreCreateRecursiveMutex() xQueueGenericCreate(1, 0, queueQUEUE_TYPE_RECURSIVE_MUTEX)
#define xSemaphoreCreateBinaryStatic(memory) \
    xQueueGenericCreateStatic(1, 0, NULL, memory, queueQUEUE_TYPE_BINARY_SEMAPHORE)
#define xSemaphoreCreateMutexStatic(memory) \
    xQueueGenericCreateStatic(1, 0, NULL, memory, queueQUEUE_TYPE_MUTEX)
#define xSemaphoreCreateRecursiveMutexStatic(memory) \
    xQueueGenericCreateStatic(1, 0, NULL, memory, queueQUEUE_TYPE_RECURSIVE_MUTEX)
#define vSemaphoreDelete(semaphore) vQueueDelete(semaphore)

/* The older way, which begins given. */
#define vSemaphoreCreateBinary(semaphore) ((void)((semaphore) = xSemaphoreCreateCounting(1, 1)))

BaseType_t xSemaphoreTake(SemaphoreHandle_t semaphore, TickType_t ticks);
BaseType_t xSemaphoreGive(SemaphoreHandle_t semaphore);
BaseType_t xSemaphoreGiveFromISR(SemaphoreHandle_t semaphore, BaseType_t *woken);
BaseType_t xSemaphoreTakeRecursive(SemaphoreHandle_t mutex, TickType_t ticks);
BaseType_t xSemaphoreGiveRecursive(SemaphoreHandle_t mutex);
TaskHandle_t xSemaphoreGetMutexHolder(SemaphoreHandle_t mutex);

#define xSemaphoreTakeFromISR(semaphore, woken) xQueueReceiveFromISR(semaphore, NULL, woken)
#define xSemaphoreGetMutexHolderFromISR(mutex)  xSemaphoreGetMutexHolder(mutex)
#define uxSemaphoreGetCount(semaphore)          uxQueueMessagesWaiting(semaphore)
#define uxSemaphoreGetCountFromISR(semaphore)   uxQueueMessagesWaiting(semaphore)

/* In FreeRTOS the calls above are macros for these, which wrappers and bindings use. */
#define xQueueCreateMutex(type)               xQueueGenericCreate(1, 0, type)
#define xQueueCreateMutexStatic(type, memory) xQueueGenericCreateStatic(1, 0, NULL, memory, type)
#define xQueueCreateCountingSemaphore         xSemaphoreCreateCounting
#define xQueueCreateCountingSemaphoreStatic   xSemaphoreCreateCountingStatic
#define xQueueSemaphoreTake                   xSemaphoreTake
#define xQueueGiveFromISR                     xSemaphoreGiveFromISR
#define xQueueTakeMutexRecursive              xSemaphoreTakeRecursive
#define xQueueGiveMutexRecursive              xSemaphoreGiveRecursive
#define xQueueGetMutexHolder                  xSemaphoreGetMutexHolder
#define xQueueGetMutexHolderFromISR           xSemaphoreGetMutexHolder

OS_FREERTOS_END_

#endif
