/* The settings of a small FreeRTOS program, as on any other chip. */
#ifndef FREERTOS_CONFIG_H
#define FREERTOS_CONFIG_H

#define configUSE_PREEMPTION     1
#define configUSE_TIME_SLICING   1
#define configUSE_MUTEXES        1
#define configTICK_RATE_HZ       1000
#define configMAX_PRIORITIES     4
#define configMINIMAL_STACK_SIZE 128
#define configTOTAL_HEAP_SIZE    (8 * 1024)

/* All that the second half needs. */
#define configNUMBER_OF_CORES         4
#define configUSE_CORE_AFFINITY       1
#define configRUN_MULTIPLE_PRIORITIES 1

#endif
