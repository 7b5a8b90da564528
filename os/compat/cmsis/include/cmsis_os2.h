/* CMSIS-RTOS2, version 2.3. docs/guides/cmsis-rtos2.md says where this layer differs from others.
 *
 * A handler, or a thread that has masked interrupts, may make the calls that are marked "ISR", with
 * a timeout of 0 if they take one. Any other call then does nothing, and returns `osErrorISR` or
 * what it gives for an error. Timeouts are in ticks. */
#ifndef CMSIS_OS2_H_
#define CMSIS_OS2_H_

#include <stddef.h>
#include <stdint.h>

#if __has_include(<RTX_Config.h>)
#include <cmsis_os2_rtx_config.h>
#endif

#ifndef __NO_RETURN
#define __NO_RETURN __attribute__((__noreturn__))
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* Results. The last member of an enumeration makes it 32 bits wide. */

typedef enum {
    osOK = 0,
    osError = -1,
    osErrorTimeout = -2,
    osErrorResource = -3,
    osErrorParameter = -4,
    osErrorNoMemory = -5,
    osErrorISR = -6,
    osErrorSafetyClass = -7,
    osStatusReserved = 0x7FFFFFFF
} osStatus_t;

#define osWaitForever 0xFFFFFFFFU

/* The kernel. */

/* Each is major * 10000000 + minor * 10000 + patch. */
typedef struct {
    uint32_t api;
    uint32_t kernel;
} osVersion_t;

typedef enum {
    osKernelInactive = 0,
    osKernelReady = 1,
    osKernelRunning = 2,
    osKernelLocked = 3,
    osKernelSuspended = 4,
    osKernelError = -1,
    osKernelReserved = 0x7FFFFFFF
} osKernelState_t;

osStatus_t osKernelInitialize(void);
osStatus_t osKernelGetInfo(osVersion_t *version, char *id_buf, uint32_t id_size); /* ISR */
osKernelState_t osKernelGetState(void);                                           /* ISR */

/* Lets the threads run, and ends the caller. */
osStatus_t osKernelStart(void);

/* For the caller's core. Locks do not nest. The first two return the state before, and the third
 * the state after: 1 for locked. */
int32_t osKernelLock(void);
int32_t osKernelUnlock(void);
int32_t osKernelRestoreLock(int32_t lock);

/* Locks the caller's core, and returns the ticks until its next timeout, or `osWaitForever`. */
uint32_t osKernelSuspend(void);

/* Unlocks it, and returns once `sleep_ticks` have passed since `osKernelSuspend`. */
void osKernelResume(uint32_t sleep_ticks);

uint32_t osKernelGetTickCount(void);     /* ISR */
uint32_t osKernelGetTickFreq(void);      /* ISR */
uint32_t osKernelGetSysTimerCount(void); /* ISR */
uint32_t osKernelGetSysTimerFreq(void);  /* ISR */

osStatus_t osDelay(uint32_t ticks);
osStatus_t osDelayUntil(uint32_t ticks);

/* Threads. An id is the thread's `Task_t *`, and that of a native task serves as one. */

typedef void *osThreadId_t;
typedef void (*osThreadFunc_t)(void *argument);

typedef enum {
    osThreadInactive = 0,
    osThreadReady = 1,
    osThreadRunning = 2,
    osThreadBlocked = 3,
    osThreadTerminated = 4,
    osThreadError = -1,
    osThreadReserved = 0x7FFFFFFF
} osThreadState_t;

/* Each is the native priority of the same number. */
typedef enum {
    osPriorityNone = 0,
    osPriorityIdle = 1,
    osPriorityLow = 8,
    osPriorityLow1,
    osPriorityLow2,
    osPriorityLow3,
    osPriorityLow4,
    osPriorityLow5,
    osPriorityLow6,
    osPriorityLow7,
    osPriorityBelowNormal = 16,
    osPriorityBelowNormal1,
    osPriorityBelowNormal2,
    osPriorityBelowNormal3,
    osPriorityBelowNormal4,
    osPriorityBelowNormal5,
    osPriorityBelowNormal6,
    osPriorityBelowNormal7,
    osPriorityNormal = 24,
    osPriorityNormal1,
    osPriorityNormal2,
    osPriorityNormal3,
    osPriorityNormal4,
    osPriorityNormal5,
    osPriorityNormal6,
    osPriorityNormal7,
    osPriorityAboveNormal = 32,
    osPriorityAboveNormal1,
    osPriorityAboveNormal2,
    osPriorityAboveNormal3,
    osPriorityAboveNormal4,
    osPriorityAboveNormal5,
    osPriorityAboveNormal6,
    osPriorityAboveNormal7,
    osPriorityHigh = 40,
    osPriorityHigh1,
    osPriorityHigh2,
    osPriorityHigh3,
    osPriorityHigh4,
    osPriorityHigh5,
    osPriorityHigh6,
    osPriorityHigh7,
    osPriorityRealtime = 48,
    osPriorityRealtime1,
    osPriorityRealtime2,
    osPriorityRealtime3,
    osPriorityRealtime4,
    osPriorityRealtime5,
    osPriorityRealtime6,
    osPriorityRealtime7,
    osPriorityISR = 56,
    osPriorityError = -1,
    osPriorityReserved = 0x7FFFFFFF
} osPriority_t;

/* For `attr_bits`. The cores have one mode of privilege, so the last two mean the same. */
#define osThreadDetached     0x00000000U
#define osThreadJoinable     0x00000001U
#define osThreadUnprivileged 0x00000002U
#define osThreadPrivileged   0x00000004U

/* For `affinity_mask`. Processor 0 is core 1. */
#define osThreadProcessor(n) (1UL << (n))

#ifndef TZ_MODULEID_T
#define TZ_MODULEID_T
typedef uint32_t TZ_ModuleId_t;
#endif

/* In all attributes, 0 or NULL asks for the default. Memory that is not given comes from the heap.
 * <cmsis_os2_sizes.h> says how much to give. Sizes are in bytes, and names are not copied. */
typedef struct {
    const char *name;
    uint32_t attr_bits;
    void *cb_mem;
    uint32_t cb_size;
    void *stack_mem;
    uint32_t stack_size;
    osPriority_t priority;
    TZ_ModuleId_t tz_module; /* only Armv8-M has a use for it */
    uint32_t affinity_mask;
} osThreadAttr_t;

osThreadId_t osThreadNew(osThreadFunc_t func, void *argument, const osThreadAttr_t *attr);
const char *osThreadGetName(osThreadId_t thread_id); /* ISR */
osThreadId_t osThreadGetId(void);                    /* ISR: the interrupted thread */
osThreadState_t osThreadGetState(osThreadId_t thread_id);
uint32_t osThreadGetStackSize(osThreadId_t thread_id);
uint32_t osThreadGetStackSpace(osThreadId_t thread_id);
osStatus_t osThreadSetPriority(osThreadId_t thread_id, osPriority_t priority);
osPriority_t osThreadGetPriority(osThreadId_t thread_id);
osStatus_t osThreadYield(void);

/* Either ends a wait of the thread, as if it had timed out. */
osStatus_t osThreadSuspend(osThreadId_t thread_id);
osStatus_t osThreadResume(osThreadId_t thread_id);

osStatus_t osThreadDetach(osThreadId_t thread_id);
osStatus_t osThreadJoin(osThreadId_t thread_id);
__NO_RETURN void osThreadExit(void);
osStatus_t osThreadTerminate(osThreadId_t thread_id);

/* A thread that must move does so at once if it is the caller, and else after its next wait. */
osStatus_t osThreadSetAffinityMask(osThreadId_t thread_id, uint32_t affinity_mask);
uint32_t osThreadGetAffinityMask(osThreadId_t thread_id);

uint32_t osThreadGetCount(void);
uint32_t osThreadEnumerate(osThreadId_t *thread_array, uint32_t array_items);

/* Flags: 31 bits, of a thread or of an object. A result with the top bit set is an error. A set
 * returns the bits that its waiters have left; a clear or a wait, the bits before it cleared any.
 */

#define osFlagsWaitAny 0x00000000U
#define osFlagsWaitAll 0x00000001U
#define osFlagsNoClear 0x00000002U

#define osFlagsError            0x80000000U
#define osFlagsErrorUnknown     0xFFFFFFFFU
#define osFlagsErrorTimeout     0xFFFFFFFEU
#define osFlagsErrorResource    0xFFFFFFFDU
#define osFlagsErrorParameter   0xFFFFFFFCU
#define osFlagsErrorISR         0xFFFFFFFAU
#define osFlagsErrorSafetyClass 0xFFFFFFF9U

uint32_t osThreadFlagsSet(osThreadId_t thread_id, uint32_t flags); /* ISR */
uint32_t osThreadFlagsClear(uint32_t flags);
uint32_t osThreadFlagsGet(void);
uint32_t osThreadFlagsWait(uint32_t flags, uint32_t options, uint32_t timeout);

typedef void *osEventFlagsId_t;

typedef struct {
    const char *name;
    uint32_t attr_bits;
    void *cb_mem;
    uint32_t cb_size;
} osEventFlagsAttr_t;

osEventFlagsId_t osEventFlagsNew(const osEventFlagsAttr_t *attr);
const char *osEventFlagsGetName(osEventFlagsId_t ef_id);            /* ISR */
uint32_t osEventFlagsSet(osEventFlagsId_t ef_id, uint32_t flags);   /* ISR */
uint32_t osEventFlagsClear(osEventFlagsId_t ef_id, uint32_t flags); /* ISR */
uint32_t osEventFlagsGet(osEventFlagsId_t ef_id);                   /* ISR */
uint32_t osEventFlagsWait(osEventFlagsId_t ef_id, uint32_t flags, uint32_t options,
                          uint32_t timeout); /* ISR */
osStatus_t osEventFlagsDelete(osEventFlagsId_t ef_id);

/* Timers. One thread runs all their functions. */

typedef void *osTimerId_t;
typedef void (*osTimerFunc_t)(void *argument);
typedef enum { osTimerOnce = 0, osTimerPeriodic = 1 } osTimerType_t;

typedef struct {
    const char *name;
    uint32_t attr_bits;
    void *cb_mem;
    uint32_t cb_size;
} osTimerAttr_t;

osTimerId_t osTimerNew(osTimerFunc_t func, osTimerType_t type, void *argument,
                       const osTimerAttr_t *attr);
const char *osTimerGetName(osTimerId_t timer_id); /* ISR */
osStatus_t osTimerStart(osTimerId_t timer_id, uint32_t ticks);
osStatus_t osTimerStop(osTimerId_t timer_id);
uint32_t osTimerIsRunning(osTimerId_t timer_id);
osStatus_t osTimerDelete(osTimerId_t timer_id);

/* Mutexes. Each has priority inheritance, whether or not it asks for that. */

#define osMutexRecursive   0x00000001U
#define osMutexPrioInherit 0x00000002U
#define osMutexRobust      0x00000008U

typedef void *osMutexId_t;

typedef struct {
    const char *name;
    uint32_t attr_bits;
    void *cb_mem;
    uint32_t cb_size;
} osMutexAttr_t;

osMutexId_t osMutexNew(const osMutexAttr_t *attr);
const char *osMutexGetName(osMutexId_t mutex_id); /* ISR */
osStatus_t osMutexAcquire(osMutexId_t mutex_id, uint32_t timeout);
osStatus_t osMutexRelease(osMutexId_t mutex_id);
osThreadId_t osMutexGetOwner(osMutexId_t mutex_id);
osStatus_t osMutexDelete(osMutexId_t mutex_id);

/* Semaphores. */

typedef void *osSemaphoreId_t;

typedef struct {
    const char *name;
    uint32_t attr_bits;
    void *cb_mem;
    uint32_t cb_size;
} osSemaphoreAttr_t;

osSemaphoreId_t osSemaphoreNew(uint32_t max_count, uint32_t initial_count,
                               const osSemaphoreAttr_t *attr);
const char *osSemaphoreGetName(osSemaphoreId_t semaphore_id);                  /* ISR */
osStatus_t osSemaphoreAcquire(osSemaphoreId_t semaphore_id, uint32_t timeout); /* ISR */
osStatus_t osSemaphoreRelease(osSemaphoreId_t semaphore_id);                   /* ISR */
uint32_t osSemaphoreGetCount(osSemaphoreId_t semaphore_id);                    /* ISR */
osStatus_t osSemaphoreDelete(osSemaphoreId_t semaphore_id);

/* Memory pools. The count is that of the blocks in use. */

typedef void *osMemoryPoolId_t;

typedef struct {
    const char *name;
    uint32_t attr_bits;
    void *cb_mem;
    uint32_t cb_size;
    void *mp_mem;
    uint32_t mp_size;
} osMemoryPoolAttr_t;

osMemoryPoolId_t osMemoryPoolNew(uint32_t block_count, uint32_t block_size,
                                 const osMemoryPoolAttr_t *attr);
const char *osMemoryPoolGetName(osMemoryPoolId_t mp_id);           /* ISR */
void *osMemoryPoolAlloc(osMemoryPoolId_t mp_id, uint32_t timeout); /* ISR */
osStatus_t osMemoryPoolFree(osMemoryPoolId_t mp_id, void *block);  /* ISR */
uint32_t osMemoryPoolGetCapacity(osMemoryPoolId_t mp_id);          /* ISR */
uint32_t osMemoryPoolGetBlockSize(osMemoryPoolId_t mp_id);         /* ISR */
uint32_t osMemoryPoolGetCount(osMemoryPoolId_t mp_id);             /* ISR */
uint32_t osMemoryPoolGetSpace(osMemoryPoolId_t mp_id);             /* ISR */
osStatus_t osMemoryPoolDelete(osMemoryPoolId_t mp_id);

/* Message queues, of up to 65,535 messages. The highest `msg_prio` leaves first. */

typedef void *osMessageQueueId_t;

typedef struct {
    const char *name;
    uint32_t attr_bits;
    void *cb_mem;
    uint32_t cb_size;
    void *mq_mem;
    uint32_t mq_size;
} osMessageQueueAttr_t;

osMessageQueueId_t osMessageQueueNew(uint32_t msg_count, uint32_t msg_size,
                                     const osMessageQueueAttr_t *attr);
const char *osMessageQueueGetName(osMessageQueueId_t mq_id); /* ISR */
osStatus_t osMessageQueuePut(osMessageQueueId_t mq_id, const void *msg_ptr, uint8_t msg_prio,
                             uint32_t timeout); /* ISR */
osStatus_t osMessageQueueGet(osMessageQueueId_t mq_id, void *msg_ptr, uint8_t *msg_prio,
                             uint32_t timeout);               /* ISR */
uint32_t osMessageQueueGetCapacity(osMessageQueueId_t mq_id); /* ISR */
uint32_t osMessageQueueGetMsgSize(osMessageQueueId_t mq_id);  /* ISR */
uint32_t osMessageQueueGetCount(osMessageQueueId_t mq_id);    /* ISR */
uint32_t osMessageQueueGetSpace(osMessageQueueId_t mq_id);    /* ISR */
osStatus_t osMessageQueueReset(osMessageQueueId_t mq_id);
osStatus_t osMessageQueueDelete(osMessageQueueId_t mq_id);

/* Process isolation, which is optional in CMSIS-RTOS2, and needs a memory protection unit. To use
 * one of these calls, or either macro that takes a number, stops the build. */

#define OS_NO_ISOLATION_ \
    __attribute__((error("MC-SmartOS has no process isolation: see docs/guides/cmsis-rtos2.md")))

#define osThreadZone(n)  osThreadZone_is_not_supported
#define osSafetyClass(n) osSafetyClass_is_not_supported

#define osThreadZone_Pos       8U
#define osThreadZone_Msk       0x00003F00UL
#define osThreadZone_Valid     0x00008000UL
#define osSafetyClass_Pos      16U
#define osSafetyClass_Msk      0x000F0000UL
#define osSafetyClass_Valid    0x00100000UL
#define osSafetyWithSameClass  0x00000001U
#define osSafetyWithLowerClass 0x00000002U
#define osErrorId              0xFFFFFFFFU

OS_NO_ISOLATION_ osStatus_t osKernelProtect(uint32_t safety_class);
OS_NO_ISOLATION_ osStatus_t osKernelDestroyClass(uint32_t safety_class, uint32_t mode);
OS_NO_ISOLATION_ uint32_t osThreadGetClass(osThreadId_t thread_id);
OS_NO_ISOLATION_ uint32_t osThreadGetZone(osThreadId_t thread_id);
OS_NO_ISOLATION_ osStatus_t osThreadFeedWatchdog(uint32_t ticks);
OS_NO_ISOLATION_ osStatus_t osThreadProtectPrivileged(void);
OS_NO_ISOLATION_ osStatus_t osThreadSuspendClass(uint32_t safety_class, uint32_t mode);
OS_NO_ISOLATION_ osStatus_t osThreadResumeClass(uint32_t safety_class, uint32_t mode);
OS_NO_ISOLATION_ osStatus_t osThreadTerminateZone(uint32_t zone);
OS_NO_ISOLATION_ void osFaultResume(void);

/* An application may define these. Only the calls above could lead to them. */
uint32_t osWatchdogAlarm_Handler(osThreadId_t thread_id);
void osZoneSetup_Callback(uint32_t zone);

#ifdef __cplusplus
}
#endif

#endif
