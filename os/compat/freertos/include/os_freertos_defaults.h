/* The value of each setting that the application's FreeRTOSConfig.h leaves out. FreeRTOS.h includes
 * this. */
#ifndef OS_FREERTOS_DEFAULTS_H
#define OS_FREERTOS_DEFAULTS_H

/* A feature is off unless the application's file turns it on. With no such file, all are on. */
#define OS_FREERTOS_UNSET_ (!OS_FREERTOS_HAS_CONFIG)

#ifndef configUSE_MUTEXES
#define configUSE_MUTEXES OS_FREERTOS_UNSET_
#endif
#ifndef configUSE_RECURSIVE_MUTEXES
#define configUSE_RECURSIVE_MUTEXES OS_FREERTOS_UNSET_
#endif
#ifndef configUSE_COUNTING_SEMAPHORES
#define configUSE_COUNTING_SEMAPHORES OS_FREERTOS_UNSET_
#endif
#ifndef configUSE_QUEUE_SETS
#define configUSE_QUEUE_SETS OS_FREERTOS_UNSET_
#endif
#ifndef configUSE_TIMERS
#define configUSE_TIMERS OS_FREERTOS_UNSET_
#endif
#ifndef configSUPPORT_STATIC_ALLOCATION
#define configSUPPORT_STATIC_ALLOCATION OS_FREERTOS_UNSET_
#endif
#ifndef configUSE_TRACE_FACILITY
#define configUSE_TRACE_FACILITY OS_FREERTOS_UNSET_
#endif
#ifndef configUSE_CORE_AFFINITY
#define configUSE_CORE_AFFINITY OS_FREERTOS_UNSET_
#endif
#ifndef configUSE_APPLICATION_TASK_TAG
#define configUSE_APPLICATION_TASK_TAG OS_FREERTOS_UNSET_
#endif
#ifndef configUSE_SB_COMPLETED_CALLBACK
#define configUSE_SB_COMPLETED_CALLBACK OS_FREERTOS_UNSET_
#endif
#ifndef configUSE_STATS_FORMATTING_FUNCTIONS
#define configUSE_STATS_FORMATTING_FUNCTIONS OS_FREERTOS_UNSET_
#endif
#ifndef INCLUDE_vTaskPrioritySet
#define INCLUDE_vTaskPrioritySet OS_FREERTOS_UNSET_
#endif
#ifndef INCLUDE_uxTaskPriorityGet
#define INCLUDE_uxTaskPriorityGet OS_FREERTOS_UNSET_
#endif
#ifndef INCLUDE_vTaskDelete
#define INCLUDE_vTaskDelete OS_FREERTOS_UNSET_
#endif
#ifndef INCLUDE_vTaskSuspend
#define INCLUDE_vTaskSuspend OS_FREERTOS_UNSET_
#endif
#ifndef INCLUDE_vTaskDelay
#define INCLUDE_vTaskDelay OS_FREERTOS_UNSET_
#endif
#ifndef INCLUDE_xTaskAbortDelay
#define INCLUDE_xTaskAbortDelay OS_FREERTOS_UNSET_
#endif
#ifndef INCLUDE_xTaskGetHandle
#define INCLUDE_xTaskGetHandle OS_FREERTOS_UNSET_
#endif
#ifndef INCLUDE_xTaskGetIdleTaskHandle
#define INCLUDE_xTaskGetIdleTaskHandle OS_FREERTOS_UNSET_
#endif
#ifndef INCLUDE_xTaskGetSchedulerState
#define INCLUDE_xTaskGetSchedulerState OS_FREERTOS_UNSET_
#endif
#ifndef INCLUDE_eTaskGetState
#define INCLUDE_eTaskGetState OS_FREERTOS_UNSET_
#endif
#ifndef INCLUDE_uxTaskGetStackHighWaterMark
#define INCLUDE_uxTaskGetStackHighWaterMark OS_FREERTOS_UNSET_
#endif
#ifndef INCLUDE_uxTaskGetStackHighWaterMark2
#define INCLUDE_uxTaskGetStackHighWaterMark2 OS_FREERTOS_UNSET_
#endif
#ifndef INCLUDE_xSemaphoreGetMutexHolder
#define INCLUDE_xSemaphoreGetMutexHolder OS_FREERTOS_UNSET_
#endif
#ifndef INCLUDE_xTimerPendFunctionCall
#define INCLUDE_xTimerPendFunctionCall OS_FREERTOS_UNSET_
#endif

#if !defined INCLUDE_xTaskDelayUntil && defined INCLUDE_vTaskDelayUntil
#define INCLUDE_xTaskDelayUntil INCLUDE_vTaskDelayUntil
#elif !defined INCLUDE_xTaskDelayUntil
#define INCLUDE_xTaskDelayUntil OS_FREERTOS_UNSET_
#endif

#if !defined configTICK_TYPE_WIDTH_IN_BITS && defined configUSE_16_BIT_TICKS
#define configTICK_TYPE_WIDTH_IN_BITS \
    (configUSE_16_BIT_TICKS ? TICK_TYPE_WIDTH_16_BITS : TICK_TYPE_WIDTH_32_BITS)
#elif !defined configTICK_TYPE_WIDTH_IN_BITS
#define configTICK_TYPE_WIDTH_IN_BITS TICK_TYPE_WIDTH_32_BITS
#endif

#if !defined configASSERT && !OS_FREERTOS_HAS_CONFIG
#include <assert.h>
#define configASSERT(condition) assert(condition)
#endif
#ifdef configASSERT
#define configASSERT_DEFINED 1
#else
#define configASSERT(condition)
#define configASSERT_DEFINED 0
#endif

#ifndef configCPU_CLOCK_HZ
#define configCPU_CLOCK_HZ SOC_CLOCK_HZ
#endif
#ifndef configTICK_RATE_HZ
#define configTICK_RATE_HZ 1000
#endif
#ifndef configINITIAL_TICK_COUNT
#define configINITIAL_TICK_COUNT 0
#endif
#ifndef configMAX_PRIORITIES
#define configMAX_PRIORITIES 32
#endif
#ifndef configMINIMAL_STACK_SIZE
#define configMINIMAL_STACK_SIZE 256
#endif
#ifndef configMINIMAL_SECURE_STACK_SIZE
#define configMINIMAL_SECURE_STACK_SIZE configMINIMAL_STACK_SIZE
#endif
#ifndef configMAX_TASK_NAME_LEN
#define configMAX_TASK_NAME_LEN 16
#endif
#ifndef configTOTAL_HEAP_SIZE
#define configTOTAL_HEAP_SIZE (SOC_SHARED_RAM_BYTES / 4)
#endif
#ifndef configNUMBER_OF_CORES
#define configNUMBER_OF_CORES (OS_FREERTOS_HAS_CONFIG ? 1 : OS_CORES)
#endif
#ifndef configTASK_DEFAULT_CORE_AFFINITY
#define configTASK_DEFAULT_CORE_AFFINITY tskNO_AFFINITY
#endif
#ifndef configNUM_THREAD_LOCAL_STORAGE_POINTERS
#define configNUM_THREAD_LOCAL_STORAGE_POINTERS (OS_FREERTOS_HAS_CONFIG ? 0 : 4)
#endif
#ifndef configQUEUE_REGISTRY_SIZE
#define configQUEUE_REGISTRY_SIZE (OS_FREERTOS_HAS_CONFIG ? 0 : 8)
#endif
#ifndef configTASK_NOTIFICATION_ARRAY_ENTRIES
#define configTASK_NOTIFICATION_ARRAY_ENTRIES (OS_FREERTOS_HAS_CONFIG ? 1 : 3)
#endif
#ifndef configUSE_PREEMPTION
#define configUSE_PREEMPTION 1
#endif
#ifndef configUSE_TIME_SLICING
#define configUSE_TIME_SLICING 1
#endif
#ifndef configIDLE_SHOULD_YIELD
#define configIDLE_SHOULD_YIELD 1
#endif
#ifndef configIDLE_TASK_NAME
#define configIDLE_TASK_NAME "IDLE"
#endif
#ifndef configUSE_TASK_NOTIFICATIONS
#define configUSE_TASK_NOTIFICATIONS 1
#endif
#ifndef configUSE_EVENT_GROUPS
#define configUSE_EVENT_GROUPS 1
#endif
#ifndef configUSE_STREAM_BUFFERS
#define configUSE_STREAM_BUFFERS 1
#endif
#ifndef configSUPPORT_DYNAMIC_ALLOCATION
#define configSUPPORT_DYNAMIC_ALLOCATION 1
#endif
#ifndef configAPPLICATION_ALLOCATED_HEAP
#define configAPPLICATION_ALLOCATED_HEAP 0
#endif
#ifndef configHEAP_CLEAR_MEMORY_ON_FREE
#define configHEAP_CLEAR_MEMORY_ON_FREE 0
#endif
#ifndef configKERNEL_PROVIDED_STATIC_MEMORY
#define configKERNEL_PROVIDED_STATIC_MEMORY 0
#endif
#ifndef configENABLE_BACKWARD_COMPATIBILITY
#define configENABLE_BACKWARD_COMPATIBILITY 1
#endif
#ifndef INCLUDE_xTaskGetCurrentTaskHandle
#define INCLUDE_xTaskGetCurrentTaskHandle 1
#endif
#ifndef INCLUDE_xTaskResumeFromISR
#define INCLUDE_xTaskResumeFromISR 1
#endif
#ifndef configUSE_IDLE_HOOK
#define configUSE_IDLE_HOOK 0
#endif
#ifndef configUSE_PASSIVE_IDLE_HOOK
#define configUSE_PASSIVE_IDLE_HOOK 0
#endif
#ifndef configUSE_TICK_HOOK
#define configUSE_TICK_HOOK 0
#endif
#ifndef configUSE_MALLOC_FAILED_HOOK
#define configUSE_MALLOC_FAILED_HOOK 0
#endif
#ifndef configUSE_DAEMON_TASK_STARTUP_HOOK
#define configUSE_DAEMON_TASK_STARTUP_HOOK 0
#endif
#ifndef configCHECK_FOR_STACK_OVERFLOW
#define configCHECK_FOR_STACK_OVERFLOW 0
#endif
#ifndef configUSE_POSIX_ERRNO
#define configUSE_POSIX_ERRNO 0
#endif
#ifndef configUSE_TICKLESS_IDLE
#define configUSE_TICKLESS_IDLE 0
#endif
#ifndef configUSE_CO_ROUTINES
#define configUSE_CO_ROUTINES 0
#endif
#ifndef configGENERATE_RUN_TIME_STATS
#define configGENERATE_RUN_TIME_STATS 0
#endif
#ifndef configRECORD_STACK_HIGH_ADDRESS
#define configRECORD_STACK_HIGH_ADDRESS 0
#endif
#ifndef configTIMER_TASK_PRIORITY
#define configTIMER_TASK_PRIORITY (configMAX_PRIORITIES - 1)
#endif
#ifndef configTIMER_QUEUE_LENGTH
#define configTIMER_QUEUE_LENGTH 16
#endif
#ifndef configTIMER_TASK_STACK_DEPTH
#define configTIMER_TASK_STACK_DEPTH 512
#endif
#ifndef configTIMER_SERVICE_TASK_NAME
#define configTIMER_SERVICE_TASK_NAME "Tmr Svc"
#endif
#ifndef configTIMER_SERVICE_TASK_CORE_AFFINITY
#define configTIMER_SERVICE_TASK_CORE_AFFINITY tskNO_AFFINITY
#endif
#ifndef configSTACK_DEPTH_TYPE
#define configSTACK_DEPTH_TYPE StackType_t
#endif
#ifndef configMESSAGE_BUFFER_LENGTH_TYPE
#define configMESSAGE_BUFFER_LENGTH_TYPE size_t
#endif
#ifndef configRUN_TIME_COUNTER_TYPE
#define configRUN_TIME_COUNTER_TYPE uint32_t
#endif
#ifndef configSTATS_BUFFER_MAX_LENGTH
#define configSTATS_BUFFER_MAX_LENGTH 0xFFFF
#endif
#ifndef configPRINTF
#define configPRINTF(arguments)
#endif

#endif
