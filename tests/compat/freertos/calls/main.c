/* Every call of the FreeRTOS layer, with its default settings. A line of input names the parts to
 * run, or a misuse. */
#include "check.h"
#include <stdatomic.h>
#include <stdlib.h>

static char steps[32];
static atomic_uint step_count;

void step(int letter)
{
    steps[step_count++] = (char)letter;
}

bool steps_were(const char *expected)
{
    steps[step_count] = '\0';
    step_count = 0;
    if (strcmp(steps, expected) != 0)
        printf("the steps were %s\n", steps);
    return strcmp(steps, expected) == 0;
}

TaskHandle_t spawn(int core, UBaseType_t priority, TaskFunction_t entry, void *argument)
{
    TaskHandle_t task;
    assert(xTaskCreateAffinitySet(entry, "helper", 160, argument, priority,
                                  1U << (core - 1) % OS_CORES, &task) == pdPASS);
    return task;
}

static void (*volatile pending)(BaseType_t *woken);
static BaseType_t has_woken;

OS_IRQ_HANDLER(test, 1, IRQ_SOFTWARE)
{
    assert(xPortIsInsideInterrupt());
    has_woken = pdFALSE;
    pending(&has_woken);
    pending = NULL;
    portYIELD_FROM_ISR(has_woken);
}

BaseType_t in_handler(void (*handler)(BaseType_t *woken))
{
    pending = handler;
    raiseInterrupt(1);
    while (pending) {
    }
    return has_woken;
}

static void hold(void *mutex)
{
    xSemaphoreTake(mutex, portMAX_DELAY);
    vTaskSuspend(NULL);
}

static void misuse(char which)
{
    SemaphoreHandle_t mutex = xSemaphoreCreateMutex(), semaphore = xSemaphoreCreateBinary();
    vQueueAddToRegistry(mutex, "guard");
    if (which == 'g') {
        spawn(1, HIGH, hold, mutex);
        xSemaphoreGive(mutex); /* gives another's */
    } else if (which == 't') {
        xSemaphoreTake(mutex, 0);
        xSemaphoreTake(mutex, portMAX_DELAY); /* takes twice */
    } else if (which == 'c') {
        taskENTER_CRITICAL();
        xSemaphoreTake(semaphore, 1); /* blocks in a critical section */
    } else if (which == 'd') {
        spawn(1, HIGH, hold, semaphore);
        vSemaphoreDelete(semaphore); /* deletes under a waiter */
    } else if (which == 'f') {
        void *block = pvPortMalloc(1);
        vPortFree(block);
        vPortFree(block); /* frees twice */
    } else if (which == 'a') {
        vTaskCoreAffinitySet(NULL, 1U << OS_CORES); /* asks for no core */
    } else if (which == 's') {
        xSemaphoreTake(semaphore, portMAX_DELAY); /* waits for nobody */
    }
}

static const struct {
    const char *name;
    void (*run)(void);
} parts[] = {
    {"tasks", test_tasks},         {"ticks", test_time},
    {"sections", test_sections},   {"affinity", test_affinity},
    {"heap", test_heap},           {"queues", test_queues},
    {"mutexes", test_mutexes},     {"notifications", test_notifications},
    {"groups", test_event_groups}, {"buffers", test_buffers},
    {"timers", test_timers},       {"races", test_races},
    {"storm", test_storm},
};

static char line[120];
int stride;

/* No part may leave a task behind, or memory taken. */
static void tester(void *unused)
{
    (void)unused;
    assert(xTaskGetTickCount() == 0 && xTaskGetSchedulerState() == taskSCHEDULER_RUNNING);
    if (line[0] == '!')
        misuse(line[1]);
    size_t room = xPortGetFreeHeapSize();
    for (size_t index = 0; index < sizeof parts / sizeof *parts; index++) {
        if (!strstr(line, parts[index].name))
            continue;
        parts[index].run();
        vTaskDelay(2);
        assert(uxTaskGetNumberOfTasks() == 3 && xPortGetFreeHeapSize() == room && steps_were(""));
        puts(parts[index].name);
    }
    vTaskEndScheduler();
    abort();
}

/* Constructors run before any task. */
static SemaphoreHandle_t early;

__attribute__((constructor)) static void construct(void)
{
    early = xSemaphoreCreateMutex();
    assert(xSemaphoreTake(early, portMAX_DELAY) && xSemaphoreGive(early));
    xTaskCreate(tester, "tester", 512, NULL, TESTER, NULL);
}

/* The tester must not begin while `main` waits for its input. */
int main(void)
{
    sleepFor(2 * TICK_NS);
    fgets(line, sizeof line, stdin);
    stride = atoi(line);
    assert(xTaskGetSchedulerState() == taskSCHEDULER_NOT_STARTED && xTaskGetTickCount() == 0);
    assert(eTaskGetState(xTaskGetHandle("tester")) == eReady);
    taskDISABLE_INTERRUPTS();
    vTaskStartScheduler();
    assert(xTaskGetSchedulerState() == taskSCHEDULER_NOT_STARTED);
    return 0;
}
