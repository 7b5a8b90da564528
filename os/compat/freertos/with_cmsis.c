/* A program that has the CMSIS-RTOS2 layer too. Most such were written for that interface on top of
 * FreeRTOS, and mix the calls of both. So they have one start, one tick and one time slice. */
#include <compat/freertos/layer.h>

#ifdef OS_API_CMSIS
#ifndef OS_TICK_FREQ
#define OS_TICK_FREQ 1000
#endif
_Static_assert(configTICK_RATE_HZ == OS_TICK_FREQ,
               "configTICK_RATE_HZ is not the tick of CMSIS-RTOS2: give it as -D OS_TICK_FREQ too");

/* The end of `osKernelStart`. The build asks for it by name, since the hooks must run even in a
 * program that makes no call of FreeRTOS. */
void os_freertos_start_with_cmsis(void)
{
    if (ARCH_READ(os_freertos_stage) == OS_FREERTOS_UNSTARTED)
        vTaskStartScheduler();
}
#endif
