/* A FreeRTOS program that begins on one core, and then spreads over four.
 *
 * Four workers take ranges of numbers from a queue, and count the primes in them. At first they
 * take turns on core 1, as in any single-core FreeRTOS. Then each is given a core of its own, and
 * nothing else changes: queues, mutexes and notifications work across cores. */
#include "FreeRTOS.h"
#include "queue.h"
#include "semphr.h"
#include "task.h"

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

enum { WORKERS = 4, JOBS = 16, NUMBERS_A_JOB = 180 };

static QueueHandle_t jobs;
static TaskHandle_t manager, workers[WORKERS];

/* On one core, equal priority and a short section might pass for a lock. On four they do not. */
static SemaphoreHandle_t totals_lock;
static unsigned primes, cores_used;

static bool is_prime(unsigned number)
{
    for (unsigned divisor = 2; divisor * divisor <= number; divisor++) {
        if (number % divisor == 0)
            return false;
    }
    return number > 1;
}

static void work(void *unused)
{
    (void)unused;
    for (;;) {
        unsigned first, found = 0;
        xQueueReceive(jobs, &first, portMAX_DELAY);
        for (unsigned number = first; number < first + NUMBERS_A_JOB; number++)
            found += is_prime(number);

        xSemaphoreTake(totals_lock, portMAX_DELAY);
        primes += found;
        cores_used |= 1U << portGET_CORE_ID();
        xSemaphoreGive(totals_lock);
        xTaskNotifyGive(manager);
    }
}

static void count_primes(void)
{
    primes = cores_used = 0;
    vTaskDelay(1); /* to start with a whole tick */
    TickType_t start = xTaskGetTickCount();
    for (unsigned job = JOBS; job--;) {
        unsigned first = job * NUMBERS_A_JOB;
        xQueueSend(jobs, &first, portMAX_DELAY);
    }
    for (unsigned job = 0; job < JOBS; job++)
        ulTaskNotifyTake(pdFALSE, portMAX_DELAY);
    unsigned ms = pdTICKS_TO_MS(xTaskGetTickCount() - start);
    printf("%u primes below %d in %u ms, on %d of the cores\n", primes, JOBS * NUMBERS_A_JOB, ms,
           __builtin_popcount(cores_used));
}

static void manage(void *unused)
{
    (void)unused;
    count_primes();
    vTaskDelay(1); /* a task that is blocked moves at once */
    for (int index = 0; index < WORKERS; index++)
        vTaskCoreAffinitySet(workers[index], 1U << index);
    count_primes();
    exit(0);
}

int main(void)
{
    static const char *const names[WORKERS] = {"worker 1", "worker 2", "worker 3", "worker 4"};
    jobs = xQueueCreate(JOBS, sizeof(unsigned));
    totals_lock = xSemaphoreCreateMutex();
    for (int index = 0; index < WORKERS; index++)
        xTaskCreate(work, names[index], configMINIMAL_STACK_SIZE, NULL, 1, &workers[index]);
    xTaskCreate(manage, "manager", 3 * configMINIMAL_STACK_SIZE, NULL, 2, &manager);
    vTaskStartScheduler();
}
