/* A program as a vendor's generator writes it: CMSIS-RTOS2, with FreeRTOS's hooks, its types for
 * static memory, and some of its calls. */
#include "cmsis_os.h"
#include <assert.h>
#include <semphr.h>
#include <stdio.h>
#include <timers.h>

static volatile unsigned ticks, idles, rings, turns[2];
static osThreadId_t default_task;

void vApplicationTickHook(void)
{
    ticks++;
}

void vApplicationIdleHook(void)
{
    idles++;
}

void vApplicationStackOverflowHook(xTaskHandle task, signed char *name)
{
    assert(task == default_task);
    printf("%s has overflowed\n", (char *)name);
}

static void ring(void *unused)
{
    (void)unused;
    rings++;
}

static void notify(TimerHandle_t timer)
{
    (void)timer;
    xTaskNotifyGive(default_task);
}

static void set_flag(void *unused)
{
    (void)unused;
    osThreadFlagsSet(default_task, 1);
    osThreadExit();
}

static void spin(void *counter)
{
    for (;;)
        ++*(volatile unsigned *)counter;
}

#define IN(memory) .cb_mem = &(memory), .cb_size = sizeof(memory)

static void check_static_memory(void)
{
    static StaticQueue_t queue;
    static StaticSemaphore_t mutex, semaphore;
    static StaticEventGroup_t flags;
    static StaticTimer_t timer;
    static uint8_t slots[3 * sizeof(uint16_t)];
    osMessageQueueAttr_t attr = {IN(queue), .mq_mem = slots, .mq_size = sizeof slots};
    assert(osMessageQueueNew(3, sizeof(uint16_t), &attr));
    assert(osMutexNew(&(osMutexAttr_t){IN(mutex)}));
    assert(osSemaphoreNew(1, 1, &(osSemaphoreAttr_t){IN(semaphore)}));
    assert(osEventFlagsNew(&(osEventFlagsAttr_t){IN(flags)}));
    assert(!osTimerStart(osTimerNew(ring, osTimerOnce, NULL, &(osTimerAttr_t){IN(timer)}), 1));
}

static __attribute__((noinline)) void overflow(void)
{
    volatile char bytes[2000];
    bytes[0] = 0;
    (void)bytes[0];
}

static void test(void *unused)
{
    (void)unused;
    check_static_memory();
    assert(osThreadFlagsWait(1, osFlagsWaitAny, 2) == 1 && ulTaskNotifyTake(pdTRUE, 3));
    osDelay(2);
    assert(xTaskGetTickCount() == osKernelGetTickCount() && ticks && idles && rings == 1);
    assert(uxTaskGetNumberOfTasks() == 2); /* the idle task and the timers' */

    for (int index = 0; index < 2; index++) /* FreeRTOS's time slices are a tick */
        osThreadNew(spin, (void *)&turns[index], &(osThreadAttr_t){.priority = osPriorityLow});
    vTaskDelay(3);
    assert(turns[0] && turns[1]);

    SemaphoreHandle_t mutex = xQueueCreateMutex(queueQUEUE_TYPE_MUTEX);
    assert(xQueueSemaphoreTake(mutex, 0) && xQueueGetMutexHolder(mutex) == default_task);
    overflow();
}

int main(void)
{
    static StaticTask_t memory;
    static uint32_t stack[256];
    osKernelInitialize();
    osThreadAttr_t attr = {"defaultTask", IN(memory), .stack_mem = stack,
                           .stack_size = sizeof stack};
    default_task = osThreadNew(test, NULL, &attr);
    xTaskCreate(set_flag, "plain", 128, NULL, 1, NULL);
    xTimerStart(xTimerCreate("plain", 1, pdFALSE, NULL, notify), 0);
    while (osKernelGetTickCount() < 2) { /* setting up devices */
    }
    osKernelStart();
}
