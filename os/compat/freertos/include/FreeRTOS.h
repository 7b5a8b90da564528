/* The FreeRTOS interface, version 11, over this kernel. docs/guides/freertos.md lists every
 * difference.
 *
 * These headers include none of the kernel's, so its names take none from an application. */
#ifndef INC_FREERTOS_H
#define INC_FREERTOS_H

#include <soc/settings.h>
#include <stddef.h>
#include <stdint.h>

#define TICK_TYPE_WIDTH_16_BITS 0
#define TICK_TYPE_WIDTH_32_BITS 1
#define TICK_TYPE_WIDTH_64_BITS 2

#if __has_include("FreeRTOSConfig.h")
#include "FreeRTOSConfig.h"
#define OS_FREERTOS_HAS_CONFIG 1
#else
#define OS_FREERTOS_HAS_CONFIG 0
#endif

#include "os_freertos_defaults.h"
#include "portable.h"
#include "projdefs.h"

#define configMIN(a, b) ((a) < (b) ? (a) : (b))
#define configMAX(a, b) ((a) > (b) ? (a) : (b))

/* Memory for the calls that end in `Static`. Each has the size of the layer's own structure,
 * unless it may also be given to CMSIS-RTOS2 as a `cb_mem`, and that needs more. */

#ifdef OS_API_CMSIS
#include <cmsis_os2_sizes.h>
#define OS_FREERTOS_WITH_CMSIS       1
#define OS_FREERTOS_ROOM_(own, kind) configMAX(own, OS_CMSIS_##kind##_CB_SIZE / 4)
#else
#define OS_FREERTOS_WITH_CMSIS       0
#define OS_FREERTOS_ROOM_(own, kind) (own)
#endif

typedef struct xSTATIC_TCB {
    void *opaque[OS_FREERTOS_ROOM_(75 + 33 * OS_FPU + (configMAX_TASK_NAME_LEN + 3) / 4, THREAD)];
} StaticTask_t;

typedef struct xSTATIC_QUEUE {
    void *opaque[OS_FREERTOS_ROOM_(16, MESSAGE_QUEUE)];
} StaticQueue_t, StaticSemaphore_t;

typedef struct xSTATIC_EVENT_GROUP {
    void *opaque[OS_FREERTOS_ROOM_(10, EVENT_FLAGS)];
} StaticEventGroup_t;

typedef struct xSTATIC_TIMER {
    uint64_t opaque[OS_FREERTOS_ROOM_(12, TIMER) / 2];
} StaticTimer_t;

typedef struct xSTATIC_STREAM_BUFFER {
    void *opaque[14];
} StaticStreamBuffer_t, StaticMessageBuffer_t;

#if configUSE_POSIX_ERRNO
#include <errno.h>
#define FreeRTOS_errno errno
#endif

/* The names of versions before 9. */
#if configENABLE_BACKWARD_COMPATIBILITY
#define portTickType          TickType_t
#define portTICK_RATE_MS      portTICK_PERIOD_MS
#define pdTASK_CODE           TaskFunction_t
#define pdTASK_HOOK_CODE      TaskHookFunction_t
#define tmrTIMER_CALLBACK     TimerCallbackFunction_t
#define xList                 List_t
#define xListItem             ListItem_t
#define xQueueHandle          QueueHandle_t
#define xQueueSetHandle       QueueSetHandle_t
#define xQueueSetMemberHandle QueueSetMemberHandle_t
#define xSemaphoreHandle      SemaphoreHandle_t
#define xTaskHandle           TaskHandle_t
#define xTaskStatusType       TaskStatus_t
#define xTimeOutType          TimeOut_t
#define xTimerHandle          TimerHandle_t
#define eTaskStateGet         eTaskGetState
#define pcQueueGetQueueName   pcQueueGetName
#define pcTaskGetTaskName     pcTaskGetName
#define pcTimerGetTimerName   pcTimerGetName
#define vTaskGetTaskInfo      vTaskGetInfo
#define pvContainer           pxContainer
#endif

#endif
