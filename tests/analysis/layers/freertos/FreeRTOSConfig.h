#define configTICK_RATE_HZ       1000
#define configMAX_PRIORITIES     5
#define configMINIMAL_STACK_SIZE 256
#define configTOTAL_HEAP_SIZE    16384
#define configUSE_PREEMPTION     1
#define configUSE_MUTEXES        1
#define configUSE_IDLE_HOOK      1
#define configUSE_TICK_HOOK      1
