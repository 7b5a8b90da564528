/* Unlike the defaults in every way that changes the layer's code. */
#define configTICK_RATE_HZ               ((TickType_t)10000)
#define configUSE_16_BIT_TICKS           1
#define configINITIAL_TICK_COUNT         0xFFFC
#define configMAX_PRIORITIES             (4UL)
#define configMAX_TASK_NAME_LEN          5
#define configMINIMAL_STACK_SIZE         ((unsigned short)100)
#define configTOTAL_HEAP_SIZE            ((size_t)2048)
#define configNUMBER_OF_CORES            2
#define configUSE_PREEMPTION             1
#define configUSE_TIME_SLICING           0
#define configUSE_TIMERS                 1
#define configTIMER_TASK_PRIORITY        3
#define configSUPPORT_STATIC_ALLOCATION  1
#define configMESSAGE_BUFFER_LENGTH_TYPE uint8_t
#define configHEAP_CLEAR_MEMORY_ON_FREE  1
#define INCLUDE_vTaskSuspend             1

#define configUSE_TICK_HOOK                1
#define configUSE_IDLE_HOOK                1
#define configUSE_PASSIVE_IDLE_HOOK        1
#define configUSE_MALLOC_FAILED_HOOK       1
#define configUSE_DAEMON_TASK_STARTUP_HOOK 1
#define configCHECK_FOR_STACK_OVERFLOW     2

extern unsigned completed_sends;
#define sbSEND_COMPLETED(buffer) (completed_sends++)

/* A device's header may define anything, even a name that the board's headers use. */
#define CLINT_MSIP 0
