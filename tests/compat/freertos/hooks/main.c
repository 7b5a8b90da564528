/* The hooks, and the settings of FreeRTOSConfig.h. It ends with a stack overflow. */
#include <FreeRTOS.h>
#include <assert.h>
#include <event_groups.h>
#include <message_buffer.h>
#include <semphr.h>
#include <stdio.h>

/* The kernel's names are free for the application. */
typedef enum { SUCCESS, FAILURE } Task_t;

unsigned completed_sends;
static volatile unsigned ticks, idles, passive_idles[2], failures;
static SemaphoreHandle_t from_tick;
static StaticTask_t timer_task;

void vApplicationTickHook(void)
{
    assert(xPortIsInsideInterrupt() &&
           xTaskGetTickCountFromISR() == (TickType_t)(0xFFFC + ++ticks));
    if (ticks == 8)
        xSemaphoreGiveFromISR(from_tick, NULL);
}

void vApplicationIdleHook(void)
{
    assert(xTaskGetCurrentTaskHandle() == xTaskGetIdleTaskHandle());
    idles++;
}

void vApplicationPassiveIdleHook(void)
{
    passive_idles[portGET_CORE_ID()]++;
}

void vApplicationMallocFailedHook(void)
{
    failures++;
}

void vApplicationDaemonTaskStartupHook(void)
{
    assert(xTaskGetCurrentTaskHandle() == (TaskHandle_t)&timer_task);
    puts("the timer task begins");
}

void vApplicationGetTimerTaskMemory(StaticTask_t **memory, StackType_t **stack, uint32_t *depth)
{
    static StackType_t words[150];
    *memory = &timer_task;
    *stack = words;
    *depth = 150;
}

void vApplicationStackOverflowHook(TaskHandle_t task, char *name)
{
    printf("%s has overflowed, %s\n", name, pcTaskGetName(task) == name ? "by its handle" : "");
}

static void spin(void *counter)
{
    for (;;)
        ++*(volatile unsigned *)counter;
}

static void check_time(void)
{
    TickType_t last = configINITIAL_TICK_COUNT;
    assert(xTaskDelayUntil(&last, 6) && last == 2 && xTaskGetTickCount() == 2 && ticks == 6);
    assert(xSemaphoreTake(from_tick, 2) && idles && passive_idles[0] && passive_idles[1]);
    vTaskSuspendAll();
    for (unsigned until = ticks + 2; ticks != until;) {
    }
    xTaskResumeAll();
}

/* With no time slices, the first of the equals keeps the core. A task takes little more of the heap
 * than its stack. */
static void check_heap(void)
{
    static unsigned counts[4];
    TaskHandle_t tasks[4];
    int count = 0;
    while (xTaskCreate(spin, "spin", 64, &counts[count], 1, &tasks[count]) == pdPASS)
        count++;
    vTaskDelay(3);
    assert(count == 2 && failures == 1 && counts[0] && !counts[1]);
    while (count)
        vTaskDelete(tasks[--count]);

    volatile char *secret = pvPortMalloc(40);
    secret[0] = secret[39] = 1;
    vPortFree((char *)secret);
    assert(!secret[0] && !secret[39]);

    static uint8_t more[3000];
    vPortDefineHeapRegions((const HeapRegion_t[]){{more, sizeof more}, {NULL, 0}});
    assert((uintptr_t)pvPortMalloc(2900) - (uintptr_t)more < 32);
}

static __attribute__((noinline)) void overflow(void)
{
    volatile char bytes[2000];
    bytes[0] = 0;
    (void)bytes[0];
}

static void tester(void *unused)
{
    (void)unused;
    check_time();
    check_heap();
    MessageBufferHandle_t buffer = xMessageBufferCreate(8);
    assert(xMessageBufferSend(buffer, "seven..", 7, 0) == 7 && completed_sends == 1);
    overflow();
}

int main(void)
{
    from_tick = xSemaphoreCreateBinary();
    taskENTER_CRITICAL();
    xTaskCreate(tester, "tester", 256, NULL, 2, NULL);
    vTaskStartScheduler();
    return FAILURE;
}
