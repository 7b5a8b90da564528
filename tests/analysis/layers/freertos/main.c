/* An ordinary FreeRTOS program, but for its deadlines. Two tasks share a priority, and so take
 * turns. With OUTSIDE it makes calls that have no bound. */
#include <FreeRTOS.h>
#include <kernel/clock.h>
#include <kernel/timing.h>
#include <queue.h>
#include <semphr.h>
#include <task.h>

OS_DEADLINE(sampler, OS_MS(8));
OS_DEADLINE(filter, OS_MS(8));
OS_DEADLINE(logger, OS_MS(20));
OS_DEADLINE(crunch, OS_MS(20));

static QueueHandle_t samples;
static SemaphoreHandle_t state;
static TaskHandle_t logger_task;
static volatile uint32_t total, ticks;

static void sampler(void *queue)
{
    TickType_t last = xTaskGetTickCount();
    for (uint32_t sample[3] = {0};; sample[0]++) {
        vTaskDelayUntil(&last, pdMS_TO_TICKS(8));
        xQueueSend(queue, sample, portMAX_DELAY);
    }
}

static void filter(void *unused)
{
    (void)unused;
    for (uint32_t sample[3];;) {
        if (xQueueReceive(samples, sample, pdMS_TO_TICKS(50)) != pdPASS)
            continue;
        xSemaphoreTake(state, portMAX_DELAY);
        total += sample[0];
        xSemaphoreGive(state);
        xTaskNotifyGive(logger_task);
    }
}

static void logger(void *unused)
{
    (void)unused;
    for (;;) {
        ulTaskNotifyTake(pdTRUE, portMAX_DELAY);
        taskENTER_CRITICAL();
        total++;
        taskEXIT_CRITICAL();
#ifdef OUTSIDE
        vTaskSuspend(NULL);                      /* no model */
        xSemaphoreGive(xSemaphoreCreateMutex()); /* too late */
#endif
    }
}

static void crunch(void *unused)
{
    (void)unused;
    for (;;) {
        vTaskDelay(15);
        if (xSemaphoreTake(state, 5) == pdTRUE) {
            burnFor(OS_US(1200));
            xSemaphoreGive(state);
        }
    }
}

void vApplicationTickHook(void)
{
    ticks++;
}

void vApplicationIdleHook(void)
{
}

int main(void)
{
    samples = xQueueCreate(4, 3 * sizeof(uint32_t));
    state = xSemaphoreCreateMutex();
    configASSERT(samples && state);
    xTaskCreate(sampler, "sampler", 256, samples, 4, NULL);
    xTaskCreate(filter, "filter", 256, NULL, 3, NULL);
    xTaskCreate(logger, "logger", 256, NULL, 2, &logger_task);
    xTaskCreate(crunch, "crunch", 256, NULL, 2, NULL);
    vTaskStartScheduler();
    return 1;
}
