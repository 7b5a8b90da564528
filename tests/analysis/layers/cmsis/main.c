/* An ordinary CMSIS-RTOS2 program, but for its deadlines. With OUTSIDE it makes a call that has no
 * bound. */
#include <cmsis_os2.h>
#include <kernel/clock.h>
#include <kernel/timing.h>

OS_DEADLINE(sampler, OS_MS(8));
OS_DEADLINE(filter, OS_MS(8));
OS_DEADLINE(logger, OS_MS(20));
OS_DEADLINE(crunch, OS_MS(20));

static osMessageQueueId_t samples;
static osMutexId_t state;
static osThreadId_t logger_thread;
static osSemaphoreId_t answer;
static volatile uint32_t total;

static void sampler(void *queue)
{
    uint32_t tick = osKernelGetTickCount();
    for (uint32_t sample[3] = {0};; sample[0]++) {
        osDelayUntil(tick += 8);
        osMessageQueuePut(queue, sample, 0, osWaitForever);
    }
}

static void filter(void *unused)
{
    (void)unused;
    for (uint32_t sample[3];;) {
        if (osMessageQueueGet(samples, sample, NULL, osWaitForever) != osOK)
            continue;
        osMutexAcquire(state, osWaitForever);
        total += sample[0];
        osMutexRelease(state);
        osThreadFlagsSet(logger_thread, 1);
    }
}

static void logger(void *unused)
{
    (void)unused;
    for (;;) {
        osThreadFlagsWait(1, osFlagsWaitAny, osWaitForever);
        osSemaphoreAcquire(answer, 1);
#ifdef OUTSIDE
        osThreadSetPriority(logger_thread, osPriorityHigh); /* no model */
#endif
    }
}

static void crunch(void *unused)
{
    (void)unused;
    for (;;) {
        osDelay(15);
        if (osMutexAcquire(state, 5) == osOK) {
            burnFor(OS_US(1200));
            osMutexRelease(state);
        }
        osSemaphoreRelease(answer);
    }
}

int main(void)
{
    static const osThreadAttr_t urgent = {.name = "sampler", .priority = osPriorityHigh};
    osKernelInitialize();
    samples = osMessageQueueNew(4, 3 * sizeof(uint32_t), NULL);
    state = osMutexNew(NULL);
    answer = osSemaphoreNew(1, 0, NULL);
    osThreadNew(sampler, samples, &urgent);
    osThreadNew(filter, NULL, &(osThreadAttr_t){.priority = osPriorityAboveNormal});
    logger_thread = osThreadNew(logger, NULL, NULL);
    osThreadNew(crunch, NULL, NULL);
    osKernelStart();
    return 1;
}
