/* Software timers, and the task that runs them.
 *
 * The kernel's own timers are a task each. FreeRTOS programs rely on one task for all: callbacks
 * never overlap, and commands fail once its queue is full. So this is such a task. Only it touches
 * the list of running timers, and the time for which it waits on its queue is the first one's. */
#include <compat/freertos/queues.h>
#include <kernel/run.h>
#include <timers.h>

struct tmrTimerControl {
    uint64_t due; /* its tick, while it runs */
    union {
        TickType_t period;
        uint64_t widest_period; /* so that its size depends on no setting */
    };
    TimerHandle_t next, *link; /* in `running`: what points at it is NULL while it is stopped */
    const char *name;
    void *id;
    TimerCallbackFunction_t callback;
    UBaseType_t number;
    bool reloads, is_active, is_static;
};
OS_FREERTOS_FITS(struct tmrTimerControl, StaticTimer_t);

/* A command is a call for the timer task to make. */
typedef struct {
    PendedFunction_t function;                          /* NULL for one on a timer */
    void *first;                                        /* or that timer */
    uint32_t second;                                    /* or the tmrCOMMAND_ */
    uint64_t value __attribute__((packed, aligned(4))); /* the tick of a start, or a period */
} Command_t;

static Command_t slots[configTIMER_QUEUE_LENGTH];
static struct QueueDefinition commands = {
    .length = configTIMER_QUEUE_LENGTH,
    .item_bytes = sizeof(Command_t),
    .storage = (uint8_t *)slots,
    .end = (uint8_t *)(slots + configTIMER_QUEUE_LENGTH),
    .oldest = (uint8_t *)slots,
    .vacant = (uint8_t *)slots,
};

static TimerHandle_t running; /* soonest first */
static TaskHandle_t timer_task;

/* The timer task. */

static void take_off(TimerHandle_t timer)
{
    if (timer->link && (*timer->link = timer->next))
        timer->next->link = timer->link;
    timer->link = NULL;
}

static void run_from(TimerHandle_t timer, uint64_t tick)
{
    TimerHandle_t *link = &running;
    timer->due = os_time_add(tick, timer->period);
    while (*link && (*link)->due <= timer->due)
        link = &(*link)->next;
    if ((timer->next = *link))
        timer->next->link = &timer->next;
    *link = timer;
    timer->link = link;
    timer->is_active = true;
}

/* A timer that has fallen behind is called once for each period. */
static void expire(TimerHandle_t timer)
{
    take_off(timer);
    if (timer->reloads)
        run_from(timer, timer->due);
    else
        timer->is_active = false;
    traceMark(timer->name);
    timer->callback(timer);
    ARCH_WRITE(os_self->mark, NULL); /* the name may not outlast the timer */
}

static void obey(TimerHandle_t timer, BaseType_t command, uint64_t value)
{
    take_off(timer);
    if (command == tmrCOMMAND_CHANGE_PERIOD) {
        timer->period = value;
        run_from(timer, os_freertos_tick_now());
    } else if (command == tmrCOMMAND_START || command == tmrCOMMAND_RESET) {
        run_from(timer, value ? value : os_freertos_first_tick);
    } else {
        timer->is_active = false;
        if (command == tmrCOMMAND_DELETE && !timer->is_static)
            os_freertos_free(timer);
    }
}

/* After each callback come all the commands that wait, so one that a callback gives acts before the
 * next. */
static void serve(void *unused)
{
    (void)unused;
    if (configUSE_DAEMON_TASK_STARTUP_HOOK)
        vApplicationDaemonTaskStartupHook();
    for (;;) {
        OsFreeRtosTimeout_t timeout = {.ticks = portMAX_DELAY, .tick = running ? running->due : 0};
        if (running && running->due <= os_freertos_tick_now()) {
            expire(running);
            timeout.ticks = 0;
        }
        for (Command_t command; os_freertos_receive(&commands, &command, &timeout);
             timeout.ticks = 0) {
            if (command.function)
                command.function(command.first, command.second);
            else
                obey(command.first, (BaseType_t)command.second, command.value);
        }
    }
}

/* The application's, with static allocation. Versions differ in the type of `depth`. */
void vApplicationGetTimerTaskMemory(StaticTask_t **memory, StackType_t **stack, uint32_t *depth);

__attribute__((weak)) void vApplicationGetTimerTaskMemory(StaticTask_t **memory,
                                                          StackType_t **stack, uint32_t *depth)
{
    static StaticTask_t own_memory;
    static StackType_t own_stack[configTIMER_TASK_STACK_DEPTH + 32]; /* for thread-local data */
    *memory = &own_memory;
    *stack = own_stack;
    *depth = sizeof own_stack / sizeof *own_stack;
}

void os_freertos_start_timer_task(void)
{
    vQueueAddToRegistry(&commands, "TmrQ");
    StaticTask_t *memory = NULL;
    StackType_t *stack = NULL;
    uint32_t depth = 0;
    vApplicationGetTimerTaskMemory(&memory, &stack, &depth);
    timer_task = xTaskCreateStaticAffinitySet(serve, configTIMER_SERVICE_TASK_NAME, depth, NULL,
                                              configTIMER_TASK_PRIORITY, stack, memory,
                                              configTIMER_SERVICE_TASK_CORE_AFFINITY);
}

TaskHandle_t xTimerGetTimerDaemonTaskHandle(void)
{
    return timer_task;
}

/* Commands. Until the scheduler starts nothing makes room in the queue, so they do not wait. */

static BaseType_t post(const Command_t *command, BaseType_t *woken, TickType_t ticks)
{
    bool may_wait = xTaskGetSchedulerState() == taskSCHEDULER_RUNNING;
    BaseType_t result = xQueueSend(&commands, command, may_wait ? ticks : 0);
    os_freertos_note_woken(woken);
    return result;
}

BaseType_t xTimerGenericCommand(TimerHandle_t timer, BaseType_t command, TickType_t period,
                                BaseType_t *woken, TickType_t ticks)
{
    OS_FREERTOS_REQUIRE(timer && command >= tmrCOMMAND_START && command <= tmrCOMMAND_DELETE);
    OS_FREERTOS_REQUIRE(period || command != tmrCOMMAND_CHANGE_PERIOD);
    Command_t message = {.first = timer, .second = command, .value = period};
    if (command <= tmrCOMMAND_RESET)
        message.value = ARCH_READ(os_freertos_stage) ? os_freertos_tick_now() : 0;
    return post(&message, woken, ticks);
}

BaseType_t xTimerPendFunctionCall(PendedFunction_t function, void *first, uint32_t second,
                                  TickType_t ticks)
{
    OS_FREERTOS_REQUIRE(function);
    return post(&(Command_t){function, first, second, 0}, NULL, ticks);
}

BaseType_t xTimerPendFunctionCallFromISR(PendedFunction_t function, void *first, uint32_t second,
                                         BaseType_t *woken)
{
    OS_FREERTOS_REQUIRE(function);
    return post(&(Command_t){function, first, second, 0}, woken, 0);
}

/* Creating and describing. */

static TimerHandle_t init(void *memory, const char *name, TickType_t period, BaseType_t reloads,
                          void *id, TimerCallbackFunction_t callback)
{
    OS_FREERTOS_REQUIRE(period && callback);
    TimerHandle_t timer = memory;
    *timer = (struct tmrTimerControl){
        .period = period, .name = name, .id = id, .callback = callback, .reloads = reloads};
    return timer;
}

TimerHandle_t xTimerCreate(const char *name, TickType_t period, BaseType_t reloads, void *id,
                           TimerCallbackFunction_t callback)
{
    void *memory = os_freertos_allocate(sizeof(StaticTimer_t));
    return memory ? init(memory, name, period, reloads, id, callback) : NULL;
}

TimerHandle_t xTimerCreateStatic(const char *name, TickType_t period, BaseType_t reloads, void *id,
                                 TimerCallbackFunction_t callback, StaticTimer_t *memory)
{
    OS_FREERTOS_REQUIRE(memory);
    TimerHandle_t timer = init(memory, name, period, reloads, id, callback);
    timer->is_static = true;
    return timer;
}

BaseType_t xTimerGetStaticBuffer(TimerHandle_t timer, StaticTimer_t **memory)
{
    if (timer->is_static)
        *memory = (StaticTimer_t *)timer;
    return timer->is_static;
}

BaseType_t xTimerIsTimerActive(TimerHandle_t timer)
{
    return ARCH_READ(timer->is_active);
}

TickType_t xTimerGetPeriod(TimerHandle_t timer)
{
    return timer->period;
}

TickType_t xTimerGetExpiryTime(TimerHandle_t timer)
{
    return os_freertos_count_of(timer->due);
}

const char *pcTimerGetName(TimerHandle_t timer)
{
    return timer->name;
}

void *pvTimerGetTimerID(TimerHandle_t timer)
{
    return timer->id;
}

void vTimerSetTimerID(TimerHandle_t timer, void *id)
{
    timer->id = id;
}

void vTimerSetReloadMode(TimerHandle_t timer, BaseType_t reloads)
{
    timer->reloads = reloads;
}

BaseType_t xTimerGetReloadMode(TimerHandle_t timer)
{
    return timer->reloads;
}

void vTimerSetTimerNumber(TimerHandle_t timer, UBaseType_t number)
{
    timer->number = number;
}

UBaseType_t uxTimerGetTimerNumber(TimerHandle_t timer)
{
    return timer->number;
}
