/* Tasks, the scheduler, the tick and notifications. A handle of NULL means the calling task. */
#ifndef INC_TASK_H
#define INC_TASK_H

#include "FreeRTOS.h"
#include "list.h"

#define tskKERNEL_VERSION_NUMBER "V11.1.0"
#define tskKERNEL_VERSION_MAJOR  11
#define tskKERNEL_VERSION_MINOR  1
#define tskKERNEL_VERSION_BUILD  0

#define tskIDLE_PRIORITY           ((UBaseType_t)0)
#define tskNO_AFFINITY             ((UBaseType_t)-1)
#define tskDEFAULT_INDEX_TO_NOTIFY 0

#define taskSCHEDULER_SUSPENDED   ((BaseType_t)0)
#define taskSCHEDULER_NOT_STARTED ((BaseType_t)1)
#define taskSCHEDULER_RUNNING     ((BaseType_t)2)

#define taskYIELD()                       portYIELD()
#define taskENTER_CRITICAL()              portENTER_CRITICAL()
#define taskEXIT_CRITICAL()               portEXIT_CRITICAL()
#define taskENTER_CRITICAL_FROM_ISR()     portENTER_CRITICAL_FROM_ISR()
#define taskEXIT_CRITICAL_FROM_ISR(saved) portEXIT_CRITICAL_FROM_ISR(saved)
#define taskDISABLE_INTERRUPTS()          portDISABLE_INTERRUPTS()
#define taskENABLE_INTERRUPTS()           portENABLE_INTERRUPTS()
#define taskVALID_CORE_ID(core)           ((BaseType_t)((UBaseType_t)(core) < configNUMBER_OF_CORES))

/* A handle is the address of the kernel's `Task_t`, so a cast turns one into the other. */
typedef struct tskTaskControlBlock *TaskHandle_t;
typedef BaseType_t (*TaskHookFunction_t)(void *argument);

typedef enum { eRunning, eReady, eBlocked, eSuspended, eDeleted, eInvalid } eTaskState;

typedef enum {
    eNoAction,
    eSetBits,
    eIncrement,
    eSetValueWithOverwrite,
    eSetValueWithoutOverwrite
} eNotifyAction;

typedef struct xTIME_OUT {
    BaseType_t xOverflowCount;
    TickType_t xTimeOnEntering;
} TimeOut_t;

typedef struct xTASK_STATUS {
    TaskHandle_t xHandle;
    const char *pcTaskName;
    UBaseType_t xTaskNumber;
    eTaskState eCurrentState;
    UBaseType_t uxCurrentPriority;
    UBaseType_t uxBasePriority;
    configRUN_TIME_COUNTER_TYPE ulRunTimeCounter; /* always 0 */
    StackType_t *pxStackBase;
    StackType_t *pxEndOfStack;
    configSTACK_DEPTH_TYPE usStackHighWaterMark;
    UBaseType_t uxCoreAffinityMask;
} TaskStatus_t;

OS_FREERTOS_BEGIN_

/* Creating and deleting. A stack's `depth` is in words. Bit 0 of `cores` is core 1, and the task
 * runs on the first core of that mask. */

BaseType_t xTaskCreate(TaskFunction_t entry, const char *name, configSTACK_DEPTH_TYPE depth,
                       void *argument, UBaseType_t priority, TaskHandle_t *created);
BaseType_t xTaskCreateAffinitySet(TaskFunction_t entry, const char *name,
                                  configSTACK_DEPTH_TYPE depth, void *argument,
                                  UBaseType_t priority, UBaseType_t cores, TaskHandle_t *created);
TaskHandle_t xTaskCreateStatic(TaskFunction_t entry, const char *name, uint32_t depth,
                               void *argument, UBaseType_t priority, StackType_t *stack,
                               StaticTask_t *memory);
TaskHandle_t xTaskCreateStaticAffinitySet(TaskFunction_t entry, const char *name, uint32_t depth,
                                          void *argument, UBaseType_t priority, StackType_t *stack,
                                          StaticTask_t *memory, UBaseType_t cores);
BaseType_t xTaskGetStaticBuffers(TaskHandle_t handle, StackType_t **stack, StaticTask_t **memory);
void vTaskDelete(TaskHandle_t handle);

/* The scheduler. */

void vTaskStartScheduler(void);
void vTaskEndScheduler(void);
BaseType_t xTaskGetSchedulerState(void);
void vTaskSuspendAll(void);
BaseType_t xTaskResumeAll(void);

/* Time. */

TickType_t xTaskGetTickCount(void);
#define xTaskGetTickCountFromISR() xTaskGetTickCount()
void vTaskDelay(TickType_t ticks);
BaseType_t xTaskDelayUntil(TickType_t *previous, TickType_t period);
#define vTaskDelayUntil(previous, period) ((void)xTaskDelayUntil(previous, period))
void vTaskSetTimeOutState(TimeOut_t *since);
BaseType_t xTaskCheckForTimeOut(TimeOut_t *since, TickType_t *ticks);
BaseType_t xTaskCatchUpTicks(TickType_t ticks);

/* Control. */

void vTaskSuspend(TaskHandle_t handle);
void vTaskResume(TaskHandle_t handle);
BaseType_t xTaskResumeFromISR(TaskHandle_t handle);
BaseType_t xTaskAbortDelay(TaskHandle_t handle);
void vTaskPrioritySet(TaskHandle_t handle, UBaseType_t priority);
UBaseType_t uxTaskPriorityGet(TaskHandle_t handle);
UBaseType_t uxTaskBasePriorityGet(TaskHandle_t handle);
#define uxTaskPriorityGetFromISR(task)     uxTaskPriorityGet(task)
#define uxTaskBasePriorityGetFromISR(task) uxTaskBasePriorityGet(task)
void vTaskCoreAffinitySet(TaskHandle_t handle, UBaseType_t cores);
UBaseType_t vTaskCoreAffinityGet(TaskHandle_t handle);

/* Finding and describing. */

TaskHandle_t xTaskGetCurrentTaskHandle(void);
TaskHandle_t xTaskGetCurrentTaskHandleForCore(BaseType_t core);
TaskHandle_t xTaskGetIdleTaskHandle(void);
TaskHandle_t xTaskGetIdleTaskHandleForCore(BaseType_t core);
TaskHandle_t xTaskGetHandle(const char *name);
char *pcTaskGetName(TaskHandle_t handle);
eTaskState eTaskGetState(TaskHandle_t handle);
UBaseType_t uxTaskGetStackHighWaterMark(TaskHandle_t handle);
#define uxTaskGetStackHighWaterMark2(task) \
    ((configSTACK_DEPTH_TYPE)uxTaskGetStackHighWaterMark(task))
UBaseType_t uxTaskGetNumberOfTasks(void);
void vTaskGetInfo(TaskHandle_t handle, TaskStatus_t *status, BaseType_t measures_stack,
                  eTaskState state);
UBaseType_t uxTaskGetSystemState(TaskStatus_t *list, UBaseType_t capacity,
                                 configRUN_TIME_COUNTER_TYPE *total_run_time);
void vTaskListTasks(char *text, size_t bytes);
#define vTaskList(text) vTaskListTasks(text, configSTATS_BUFFER_MAX_LENGTH)

/* What an application keeps with a task. */

void vTaskSetThreadLocalStoragePointer(TaskHandle_t task, BaseType_t index, void *value);
void *pvTaskGetThreadLocalStoragePointer(TaskHandle_t task, BaseType_t index);
void vTaskSetApplicationTaskTag(TaskHandle_t task, TaskHookFunction_t tag);
TaskHookFunction_t xTaskGetApplicationTaskTag(TaskHandle_t task);
#define xTaskGetApplicationTaskTagFromISR(task) xTaskGetApplicationTaskTag(task)
BaseType_t xTaskCallApplicationTaskHook(TaskHandle_t task, void *argument);
void vTaskSetTaskNumber(TaskHandle_t task, UBaseType_t number);
UBaseType_t uxTaskGetTaskNumber(TaskHandle_t task);

/* Notifications. */

BaseType_t xTaskGenericNotify(TaskHandle_t task, UBaseType_t index, uint32_t value,
                              eNotifyAction action, uint32_t *previous);
BaseType_t xTaskGenericNotifyFromISR(TaskHandle_t task, UBaseType_t index, uint32_t value,
                                     eNotifyAction action, uint32_t *previous, BaseType_t *woken);
BaseType_t xTaskGenericNotifyWait(UBaseType_t index, uint32_t clear_on_entry,
                                  uint32_t clear_on_exit, uint32_t *value, TickType_t ticks);
uint32_t ulTaskGenericNotifyTake(UBaseType_t index, BaseType_t takes_all, TickType_t ticks);
BaseType_t xTaskGenericNotifyStateClear(TaskHandle_t task, UBaseType_t index);
uint32_t ulTaskGenericNotifyValueClear(TaskHandle_t task, UBaseType_t index, uint32_t bits);

#define xTaskNotifyIndexed(task, index, value, action) \
    xTaskGenericNotify(task, index, value, action, NULL)
#define xTaskNotifyIndexedFromISR(task, index, value, action, woken) \
    xTaskGenericNotifyFromISR(task, index, value, action, NULL, woken)
#define xTaskNotifyGiveIndexed(task, index) xTaskGenericNotify(task, index, 0, eIncrement, NULL)
#define vTaskNotifyGiveIndexedFromISR(task, index, woken) \
    ((void)xTaskGenericNotifyFromISR(task, index, 0, eIncrement, NULL, woken))

#define vTaskGenericNotifyGiveFromISR     vTaskNotifyGiveIndexedFromISR
#define xTaskNotifyAndQueryIndexed        xTaskGenericNotify
#define xTaskNotifyAndQueryIndexedFromISR xTaskGenericNotifyFromISR
#define xTaskNotifyWaitIndexed            xTaskGenericNotifyWait
#define ulTaskNotifyTakeIndexed           ulTaskGenericNotifyTake
#define xTaskNotifyStateClearIndexed      xTaskGenericNotifyStateClear
#define ulTaskNotifyValueClearIndexed     ulTaskGenericNotifyValueClear

#define xTaskNotify(task, ...)                xTaskNotifyIndexed(task, 0, __VA_ARGS__)
#define xTaskNotifyFromISR(task, ...)         xTaskNotifyIndexedFromISR(task, 0, __VA_ARGS__)
#define xTaskNotifyAndQuery(task, ...)        xTaskGenericNotify(task, 0, __VA_ARGS__)
#define xTaskNotifyAndQueryFromISR(task, ...) xTaskGenericNotifyFromISR(task, 0, __VA_ARGS__)
#define xTaskNotifyGive(task)                 xTaskNotifyGiveIndexed(task, 0)
#define vTaskNotifyGiveFromISR(task, woken)   vTaskNotifyGiveIndexedFromISR(task, 0, woken)
#define xTaskNotifyWait(...)                  xTaskGenericNotifyWait(0, __VA_ARGS__)
#define ulTaskNotifyTake(takes_all, ticks)    ulTaskGenericNotifyTake(0, takes_all, ticks)
#define xTaskNotifyStateClear(task)           xTaskGenericNotifyStateClear(task, 0)
#define ulTaskNotifyValueClear(task, bits)    ulTaskGenericNotifyValueClear(task, 0, bits)

/* The application's, if FreeRTOSConfig.h turns them on. */

void vApplicationIdleHook(void);
void vApplicationPassiveIdleHook(void);
void vApplicationTickHook(void);
#if configCHECK_FOR_STACK_OVERFLOW && defined __cplusplus /* older C has `signed char *name` */
void vApplicationStackOverflowHook(TaskHandle_t task, char *name);
#endif

/* Not supported. */

#define OS_FREERTOS_NO_MPU_ OS_FREERTOS_REFUSED_("there is no MPU: use xTaskCreate")
#define OS_FREERTOS_NO_STATS_ \
    OS_FREERTOS_REFUSED_("run time is not counted on the chip: use `smartos run --stats`")

BaseType_t xTaskCreateRestricted(const void *, TaskHandle_t *) OS_FREERTOS_NO_MPU_;
BaseType_t xTaskCreateRestrictedStatic(const void *, TaskHandle_t *) OS_FREERTOS_NO_MPU_;
void vTaskAllocateMPURegions(TaskHandle_t, const void *) OS_FREERTOS_NO_MPU_;
void vTaskGetRunTimeStats(char *) OS_FREERTOS_NO_STATS_;
void vTaskGetRunTimeStatistics(char *, size_t) OS_FREERTOS_NO_STATS_;
uint32_t ulTaskGetRunTimeCounter(TaskHandle_t) OS_FREERTOS_NO_STATS_;
uint32_t ulTaskGetRunTimePercent(TaskHandle_t) OS_FREERTOS_NO_STATS_;
uint32_t ulTaskGetIdleRunTimeCounter(void) OS_FREERTOS_NO_STATS_;
uint32_t ulTaskGetIdleRunTimePercent(void) OS_FREERTOS_NO_STATS_;
void vTaskPreemptionDisable(TaskHandle_t) OS_FREERTOS_REFUSED_("use vTaskSuspendAll");
void vTaskPreemptionEnable(TaskHandle_t) OS_FREERTOS_REFUSED_("use xTaskResumeAll");
void vTaskStepTick(TickType_t) OS_FREERTOS_REFUSED_("the tick count never stops");

OS_FREERTOS_END_

#endif
