/* Tasks of all three layers, each left waiting for an object that has its name in another way.
 * A letter on the input chooses an ending: by default the run gets stuck. */
#include <FreeRTOS.h>
#include <cmsis_os2.h>
#include <event_groups.h>
#include <kernel/smartos.h>
#include <pthread.h>
#include <semaphore.h>
#include <semphr.h>
#include <stdio.h>
#include <stream_buffer.h>
#include <task.h>
#include <timers.h>

static int ending;

static SemaphoreHandle_t forks[2][2];
static osMutexId_t left_behind, some_mutex;
static struct {
    int count;
    pthread_mutex_t lock;
    pthread_cond_t changed;
} state = {.lock = PTHREAD_MUTEX_INITIALIZER, .changed = PTHREAD_COND_INITIALIZER};
static volatile EventGroupHandle_t link_events;
static volatile StreamBufferHandle_t bytes;
static sem_t *volatile by_pointer;

/* Each of these three holds a mutex of its own layer, and then wants the next one's. */

static void diner(void *unused)
{
    (void)unused;
    xSemaphoreTake(forks[1][0], portMAX_DELAY);
    vTaskDelay(1);
    if (ending == 'd')
        osMutexAcquire(some_mutex, osWaitForever); /* DINER */
    xSemaphoreGive(forks[1][0]);
    if (ending == 'f')
        xQueueReceive(NULL, &ending, 0); /* BAD_QUEUE */
    xEventGroupWaitBits(link_events, 6, pdTRUE, pdFALSE, portMAX_DELAY);
}

static void sensor(void *unused)
{
    (void)unused;
    osMutexAcquire(some_mutex, osWaitForever);
    osDelay(2);
    if (ending == 'd')
        pthread_mutex_lock(&state.lock); /* SENSOR */
    osMutexRelease(some_mutex);
    osMessageQueueId_t queue = osMessageQueueNew(1, 4, &(osMessageQueueAttr_t){.name = "samples"});
    osMessageQueuePut(queue, ending == 'c' ? (void *)0x70000000 : &ending, 0, 0); /* BAD_MESSAGE */
    osMessageQueuePut(queue, &ending, 0, osWaitForever);                          /* PUTS */
}

static void *worker(void *unused)
{
    pthread_mutex_lock(&state.lock);
    pthread_setname_np(pthread_self(), "renamed");
    sleepFor(OS_MS(3));
    if (ending == 'd')
        xSemaphoreTake(forks[1][0], portMAX_DELAY); /* WORKER */
    if (ending == 'p')
        pthread_mutex_lock(&state.lock); /* RELOCKS */
    pthread_cond_wait(&state.changed, &state.lock);
    return unused;
}

static void reader(void *unused)
{
    (void)unused;
    QueueHandle_t queue = xQueueCreate(1, sizeof ending);
    vQueueAddToRegistry(queue, "commands");
    xQueueReceive(queue, &ending, portMAX_DELAY);
}

static void streamer(void *unused)
{
    (void)unused;
    xStreamBufferReceive(bytes, &ending, 1, portMAX_DELAY);
}

static void *poster(void *mutex)
{
    pthread_mutex_lock(mutex);
    pthread_mutex_unlock(mutex);
    sem_wait(by_pointer);
    return NULL;
}

static void quitter(void *unused)
{
    (void)unused;
    osMutexAcquire(left_behind, 0);
    osDelay(1);
}

static void heir(void *unused)
{
    (void)unused;
    osMutexAcquire(left_behind, osWaitForever);
}

static void wanderer(void *unused)
{
    (void)unused;
    osThreadSetAffinityMask(osThreadGetId(), osThreadProcessor(2));
    osSemaphoreAcquire(osSemaphoreNew(1, 0, NULL), osWaitForever);
}

static void ring(void *unused)
{
    (void)unused;
}

static void ring_too(TimerHandle_t unused)
{
    (void)unused;
}

static void starter(void *unused)
{
    (void)unused;
    osKernelStart();
}

#ifdef STOPS
/* For a debugger: a place to stop at, once the others wait. */
OS_TASK(stopper, 4, 64, 1);

OS_TASKENTRY(stopper)
{
    sleepFor(OS_MS(20));
    os_exit(0);
}
#endif

int main(void)
{
#ifndef STOPS
    ending = getchar();
#endif
    osKernelInitialize();
    forks[1][0] = xSemaphoreCreateMutex();
    link_events = xEventGroupCreate();
    bytes = xStreamBufferCreate(8, 1);
    some_mutex = osMutexNew(&(osMutexAttr_t){.name = "the \"bus\""});
    left_behind = osMutexNew(NULL);
    sem_init(by_pointer = pvPortMalloc(sizeof(sem_t)), 0, 0);
    xTaskCreate(diner, "Diner", 256, NULL, 3, NULL);
    xTaskCreate(reader, "Reader", 256, NULL, 2, NULL);
    xTaskCreate(streamer, "Streamer", 256, NULL, 2, NULL);
    xTaskCreate(starter, "Starter", 256, NULL, 4, NULL);
    osThreadNew(sensor, NULL, &(osThreadAttr_t){.name = "Sensor", .affinity_mask = 2});
    osThreadNew(quitter, NULL, NULL);
    osThreadNew(heir, NULL, NULL);
    osThreadNew(wanderer, NULL, NULL);
    osTimerStart(osTimerNew(ring, osTimerOnce, NULL, &(osTimerAttr_t){.name = "debounce"}), 1);
    xTimerStart(xTimerCreate("Blink", 1, pdFALSE, NULL, ring_too), 0);
    pthread_t thread;
    pthread_create(&thread, NULL, worker, NULL);
    pthread_mutex_t on_the_stack = PTHREAD_MUTEX_INITIALIZER;
    pthread_create(&thread, NULL, poster, &on_the_stack);
    vTaskStartScheduler();
}
