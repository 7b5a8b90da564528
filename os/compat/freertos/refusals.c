/* Stops the build for a FreeRTOSConfig.h that asks for what the layer does not do. */
#include <compat/freertos/layer.h>

#if !configUSE_PREEMPTION
#error "configUSE_PREEMPTION = 0 is not supported: the highest ready task always runs"
#endif
#if configUSE_CO_ROUTINES
#error "configUSE_CO_ROUTINES = 1 is not supported: use tasks"
#endif
#if configGENERATE_RUN_TIME_STATS
#error "configGENERATE_RUN_TIME_STATS = 1 is not supported: use `smartos run --stats`"
#endif
#if configUSE_TASK_PREEMPTION_DISABLE
#error "configUSE_TASK_PREEMPTION_DISABLE = 1 is not supported: use vTaskSuspendAll"
#endif
#if configENABLE_MPU || configENABLE_ACCESS_CONTROL_LIST
#error "configENABLE_MPU and configENABLE_ACCESS_CONTROL_LIST are not supported: there is no MPU"
#endif
#if configUSE_ALTERNATIVE_API
#error "configUSE_ALTERNATIVE_API = 1 is not supported"
#endif
#if configSTACK_ALLOCATION_FROM_SEPARATE_HEAP
#error "configSTACK_ALLOCATION_FROM_SEPARATE_HEAP = 1 is not supported: use xTaskCreateStatic"
#endif
#if configINCLUDE_FREERTOS_TASK_C_ADDITIONS_H
#error "configINCLUDE_FREERTOS_TASK_C_ADDITIONS_H = 1 is not supported: there is no tasks.c"
#endif
#if defined configINIT_TLS_BLOCK && configUSE_C_RUNTIME_TLS_SUPPORT
#error "configINIT_TLS_BLOCK is not supported: each task has its thread-local data anyway"
#endif
#if configENABLE_HEAP_PROTECTOR
#error "configENABLE_HEAP_PROTECTOR = 1 is not supported"
#endif
#if configUSE_MINIMAL_IDLE_HOOK
#error "configUSE_MINIMAL_IDLE_HOOK is not supported: it is now configUSE_PASSIVE_IDLE_HOOK"
#endif
#ifdef portCLEAN_UP_TCB
#error "portCLEAN_UP_TCB is not supported"
#endif
#if defined portSETUP_TCB || defined portPRE_TASK_DELETE_HOOK || defined portTASK_SWITCH_HOOK
#error "portSETUP_TCB, portPRE_TASK_DELETE_HOOK and portTASK_SWITCH_HOOK are not supported"
#endif
#if configUSE_TICKLESS_IDLE && defined configPRE_SUPPRESS_TICKS_AND_SLEEP_PROCESSING
#error "configPRE_SUPPRESS_TICKS_AND_SLEEP_PROCESSING is not supported: an idle core sleeps"
#endif
#if configUSE_TICKLESS_IDLE &&                                                     \
    (defined portSUPPRESS_TICKS_AND_SLEEP || defined configPRE_SLEEP_PROCESSING || \
     defined configPOST_SLEEP_PROCESSING)
#error \
    "portSUPPRESS_TICKS_AND_SLEEP, configPRE_SLEEP_PROCESSING and configPOST_SLEEP_PROCESSING are not supported: an idle core sleeps by itself"
#endif
#if defined configRUN_MULTIPLE_PRIORITIES && !configRUN_MULTIPLE_PRIORITIES && \
    configUSE_CORE_AFFINITY && configNUMBER_OF_CORES > 1
#error "configRUN_MULTIPLE_PRIORITIES = 0 is not supported: each core runs its own highest task"
#endif

_Static_assert(configNUMBER_OF_CORES >= 1 && configNUMBER_OF_CORES <= OS_CORES,
               "configNUMBER_OF_CORES is more than the chip has: raise `cores` in smartos.toml");
_Static_assert(configMAX_PRIORITIES >= 1 && configMAX_PRIORITIES < OS_MAX_PRIORITY,
               "configMAX_PRIORITIES must be from 1 to 252");
_Static_assert(configTICK_RATE_HZ >= 1 && configTICK_RATE_HZ <= BOARD_CLOCK_HZ / 1000,
               "configTICK_RATE_HZ must leave a tick 1,000 cycles or more");
_Static_assert(configMAX_TASK_NAME_LEN >= 1, "configMAX_TASK_NAME_LEN must be 1 or more");

/* No trace macro would ever run. One that is not defined stays as it is when it is expanded, and an
 * empty one does no harm. One with more parameters stops the build by itself. */
#define REFUSE(name)                                                    \
    _Static_assert(sizeof OS_TEXT_(name()) == 1 ||                      \
                       !__builtin_strcmp(OS_TEXT_(name()), #name "()"), \
                   #name " is not supported: use `smartos run --trace`")

/* Tracers define these for all calls, or for those that most programs make. */
#define REFUSE_AROUND(call)    \
    REFUSE(traceENTER_##call); \
    REFUSE(traceRETURN_##call)

REFUSE_AROUND(vTaskDelay);
REFUSE_AROUND(vTaskDelete);
REFUSE_AROUND(vTaskStartScheduler);
REFUSE_AROUND(xQueueGenericSend);
REFUSE_AROUND(xQueueReceive);
REFUSE_AROUND(xQueueSemaphoreTake);
REFUSE_AROUND(xTaskCreate);
REFUSE_AROUND(xTaskCreateStatic);
REFUSE_AROUND(xTaskGenericNotify);

REFUSE(traceBLOCKING_ON_QUEUE_PEEK);
REFUSE(traceBLOCKING_ON_QUEUE_RECEIVE);
REFUSE(traceBLOCKING_ON_QUEUE_SEND);
REFUSE(traceBLOCKING_ON_STREAM_BUFFER_RECEIVE);
REFUSE(traceBLOCKING_ON_STREAM_BUFFER_SEND);
REFUSE(traceCREATE_COUNTING_SEMAPHORE);
REFUSE(traceCREATE_COUNTING_SEMAPHORE_FAILED);
REFUSE(traceCREATE_MUTEX);
REFUSE(traceCREATE_MUTEX_FAILED);
REFUSE(traceEND);
REFUSE(traceEVENT_GROUP_CLEAR_BITS);
REFUSE(traceEVENT_GROUP_CLEAR_BITS_FROM_ISR);
REFUSE(traceEVENT_GROUP_CREATE);
REFUSE(traceEVENT_GROUP_CREATE_FAILED);
REFUSE(traceEVENT_GROUP_DELETE);
REFUSE(traceEVENT_GROUP_SET_BITS);
REFUSE(traceEVENT_GROUP_SET_BITS_FROM_ISR);
REFUSE(traceEVENT_GROUP_SYNC_BLOCK);
REFUSE(traceEVENT_GROUP_SYNC_END);
REFUSE(traceEVENT_GROUP_WAIT_BITS_BLOCK);
REFUSE(traceEVENT_GROUP_WAIT_BITS_END);
REFUSE(traceGIVE_MUTEX_RECURSIVE);
REFUSE(traceGIVE_MUTEX_RECURSIVE_FAILED);
REFUSE(traceINCREASE_TICK_COUNT);
REFUSE(traceISR_ENTER);
REFUSE(traceISR_EXIT);
REFUSE(traceISR_EXIT_TO_SCHEDULER);
REFUSE(traceLOW_POWER_IDLE_BEGIN);
REFUSE(traceLOW_POWER_IDLE_END);
REFUSE(traceMOVED_TASK_TO_DELAYED_LIST);
REFUSE(traceMOVED_TASK_TO_OVERFLOW_DELAYED_LIST);
REFUSE(traceMOVED_TASK_TO_READY_STATE);
REFUSE(tracePEND_FUNC_CALL);
REFUSE(tracePEND_FUNC_CALL_FROM_ISR);
REFUSE(tracePOST_MOVED_TASK_TO_READY_STATE);
REFUSE(traceQUEUE_CREATE);
REFUSE(traceQUEUE_CREATE_FAILED);
REFUSE(traceQUEUE_DELETE);
REFUSE(traceQUEUE_PEEK);
REFUSE(traceQUEUE_PEEK_FAILED);
REFUSE(traceQUEUE_PEEK_FROM_ISR);
REFUSE(traceQUEUE_PEEK_FROM_ISR_FAILED);
REFUSE(traceQUEUE_RECEIVE);
REFUSE(traceQUEUE_RECEIVE_FAILED);
REFUSE(traceQUEUE_RECEIVE_FROM_ISR);
REFUSE(traceQUEUE_RECEIVE_FROM_ISR_FAILED);
REFUSE(traceQUEUE_REGISTRY_ADD);
REFUSE(traceQUEUE_SEND);
REFUSE(traceQUEUE_SEND_FAILED);
REFUSE(traceQUEUE_SEND_FROM_ISR);
REFUSE(traceQUEUE_SEND_FROM_ISR_FAILED);
REFUSE(traceQUEUE_SET_SEND);
REFUSE(traceSTART);
REFUSE(traceSTARTING_SCHEDULER);
REFUSE(traceSTREAM_BUFFER_CREATE);
REFUSE(traceSTREAM_BUFFER_CREATE_FAILED);
REFUSE(traceSTREAM_BUFFER_CREATE_STATIC_FAILED);
REFUSE(traceSTREAM_BUFFER_DELETE);
REFUSE(traceSTREAM_BUFFER_RECEIVE);
REFUSE(traceSTREAM_BUFFER_RECEIVE_FAILED);
REFUSE(traceSTREAM_BUFFER_RECEIVE_FROM_ISR);
REFUSE(traceSTREAM_BUFFER_RESET);
REFUSE(traceSTREAM_BUFFER_RESET_FROM_ISR);
REFUSE(traceSTREAM_BUFFER_SEND);
REFUSE(traceSTREAM_BUFFER_SEND_FAILED);
REFUSE(traceSTREAM_BUFFER_SEND_FROM_ISR);
REFUSE(traceTAKE_MUTEX_RECURSIVE);
REFUSE(traceTAKE_MUTEX_RECURSIVE_FAILED);
REFUSE(traceTASK_CREATE);
REFUSE(traceTASK_CREATE_FAILED);
REFUSE(traceTASK_DELAY);
REFUSE(traceTASK_DELAY_UNTIL);
REFUSE(traceTASK_DELETE);
REFUSE(traceTASK_INCREMENT_TICK);
REFUSE(traceTASK_NOTIFY);
REFUSE(traceTASK_NOTIFY_FROM_ISR);
REFUSE(traceTASK_NOTIFY_GIVE_FROM_ISR);
REFUSE(traceTASK_NOTIFY_TAKE);
REFUSE(traceTASK_NOTIFY_TAKE_BLOCK);
REFUSE(traceTASK_NOTIFY_WAIT);
REFUSE(traceTASK_NOTIFY_WAIT_BLOCK);
REFUSE(traceTASK_PRIORITY_DISINHERIT);
REFUSE(traceTASK_PRIORITY_INHERIT);
REFUSE(traceTASK_PRIORITY_SET);
REFUSE(traceTASK_RESUME);
REFUSE(traceTASK_RESUME_FROM_ISR);
REFUSE(traceTASK_SUSPEND);
REFUSE(traceTASK_SWITCHED_IN);
REFUSE(traceTASK_SWITCHED_OUT);
REFUSE(traceTIMER_COMMAND_RECEIVED);
REFUSE(traceTIMER_COMMAND_SEND);
REFUSE(traceTIMER_CREATE);
REFUSE(traceTIMER_CREATE_FAILED);
REFUSE(traceTIMER_EXPIRED);
