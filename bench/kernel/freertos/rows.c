/* The rows of ../rows.c, through the FreeRTOS calls and with the layer's default settings. */
#include "../measure.h"
#include <FreeRTOS.h>
#include <semphr.h>

enum { LOW = 10, HIGH = 20, WORDS = 128 };

Row_t row_yield, row_sem_pair, row_sem_wake, row_mutex_pair, row_mutex_handoff, row_queue_pair,
    row_queue_wake, row_irq_to_task;

static SemaphoreHandle_t signal, go, shared;
static QueueHandle_t box;

OS_IRQ_HANDLER(give, 1, IRQ_SOFTWARE)
{
    BaseType_t woken = pdFALSE;
    xSemaphoreGiveFromISR(signal, &woken);
    portYIELD_FROM_ISR(woken);
}

static void equal(void *unused)
{
    (void)unused;
    taskYIELD();
    for (int round = 0; round < ROUNDS; round++) {
        STOP();
        taskYIELD();
    }
}

static void higher(void *unused)
{
    (void)unused;
    uint32_t message[2];
    for (int round = 0; round < 2 * ROUNDS; round++) {
        xSemaphoreTake(signal, portMAX_DELAY);
        STOP();
    }
    for (int round = 0; round < ROUNDS; round++) {
        xQueueReceive(box, message, portMAX_DELAY);
        STOP();
    }
    for (;;) {
        xSemaphoreTake(go, portMAX_DELAY);
        xSemaphoreTake(shared, portMAX_DELAY);
        STOP();
        xSemaphoreGive(shared);
    }
}

static void driver(void *unused)
{
    (void)unused;
    uint32_t message[2] = {1, 2};
    measure_overhead();

    MEASURE(row_sem_pair, , xSemaphoreGive(signal); xSemaphoreTake(signal, portMAX_DELAY); STOP())
    MEASURE(row_mutex_pair, , xSemaphoreTake(shared, portMAX_DELAY); xSemaphoreGive(shared); STOP())
    MEASURE(row_queue_pair, , xQueueSend(box, message, 0);
            xQueueReceive(box, message, portMAX_DELAY); STOP())

    xTaskCreate(higher, "higher", WORDS, NULL, HIGH, NULL);
    MEASURE(row_sem_wake, , xSemaphoreGive(signal))
    MEASURE(row_irq_to_task, end.cycles = 0, raiseInterrupt(1); while (!end.cycles))
    MEASURE(row_queue_wake, , xQueueSend(box, message, 0))
    MEASURE(row_mutex_handoff, xSemaphoreTake(shared, portMAX_DELAY);
            xSemaphoreGive(go), xSemaphoreGive(shared))

    xTaskCreate(equal, "equal", WORDS, NULL, LOW, NULL);
    taskYIELD();
    MEASURE(row_yield, , taskYIELD())
    os_exit(0);
}

int main(void)
{
    signal = xSemaphoreCreateBinary();
    go = xSemaphoreCreateBinary();
    shared = xSemaphoreCreateMutex();
    box = xQueueCreate(4, 8);
    xTaskCreate(driver, "driver", WORDS, NULL, LOW, NULL);
    vTaskStartScheduler();
}
