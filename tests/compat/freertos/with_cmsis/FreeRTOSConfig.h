#define configTICK_RATE_HZ              ((TickType_t)1000)
#define configMAX_PRIORITIES            (56)
#define configTOTAL_HEAP_SIZE           ((size_t)15360)
#define configSUPPORT_STATIC_ALLOCATION 1
#define configUSE_TIMERS                1
#define configUSE_IDLE_HOOK             1
#define configUSE_TICK_HOOK             1
#define configCHECK_FOR_STACK_OVERFLOW  2
