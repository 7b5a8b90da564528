/* Starting and ending the scheduler, the idle task, and the hooks.
 *
 * The kernel's scheduler runs from boot, and `main` is one of its tasks. So the layer's tasks wait
 * at a gate until `vTaskStartScheduler` opens it. The caller of that goes on as the idle task,
 * which keeps its stack, and whatever it has passed to tasks there, alive. */
#include <compat/common/settings.h>
#include <compat/freertos/wait.h>
#include <kernel/clock.h>
#include <kernel/control.h>
#include <kernel/crowd.h>
#include <kernel/end.h>
#include <kernel/event.h>
#include <kernel/irq.h>
#include <kernel/run.h>

uint8_t os_freertos_stage;
Task_t *os_freertos_idle[OS_CORES];

static OsFreeRtosWaiters_t scheduler_start;
static Event_t idle_work;

void os_freertos_slice_time(void)
{
    static bool is_sliced[OS_CORES]; /* each core uses only its own */
    if (configUSE_TIME_SLICING && !is_sliced[arch_core_index()]) {
        is_sliced[arch_core_index()] = true;
        setTimeSlice(OS_FREERTOS_TICK_NS);
    }
}

void os_freertos_await_start(void)
{
    for (;;) {
        OsFreeRtosTimeout_t timeout = {.ticks = portMAX_DELAY};
        uintptr_t saved = os_freertos_lock(&scheduler_start.queue);
        if (ARCH_READ(os_freertos_stage) == OS_FREERTOS_STARTED) {
            os_freertos_unlock(&scheduler_start.queue, saved);
            break;
        }
        os_freertos_wait(&scheduler_start, saved, &timeout, OS_ON_SIGNAL, 0);
    }
    os_freertos_slice_time();
}

/* The tick: a timer of the core that has started the scheduler. Only the hook needs one. */

static OsTimer_t tick;

/* The deferred-work task may come upon a timer of the kernel's priority, but has no stack for the
 * hook. So it puts the timer back where only the handler finds it. */
static void on_tick(OsTimer_t *timer)
{
    static const OsCallback_t hook = {.run = vApplicationTickHook, .name = "tick"};
    if (!os_core_in_handler()) {
        os_timer_add(timer, OS_MAX_PRIORITY);
        return;
    }
    os_timer_start(timer, timer->when + OS_FREERTOS_TICK_NS, on_tick);
    os_irq_run_callback(os_self->core, &hook);
    OS_CHECK(!os_self->spinlocks && !os_freertos_self.criticals, OS_WRONG_CONTEXT);
    os_self->core->callback = NULL;
}

static void run_tick(bool runs)
{
    uintptr_t saved = arch_mask();
    if (runs)
        os_timer_start(&tick, os_freertos_time_of(os_freertos_first_tick + 1), on_tick);
    else
        os_timer_stop(&tick);
    os_sched_reschedule(saved);
}

/* The idle tasks. */

#if configUSE_IDLE_HOOK || configUSE_PASSIVE_IDLE_HOOK
#define HAS_IDLE_HOOK true
#else
#define HAS_IDLE_HOOK false
#endif

void os_freertos_wake_idle(void)
{
    setEvent(&idle_work);
}

/* With no hook it blocks, so the core sleeps. */
static void idle(void)
{
    while (ARCH_READ(os_freertos_stage) == OS_FREERTOS_STARTED) {
        bool has_more = os_freertos_reap();
        if (!HAS_IDLE_HOOK) {
            waitEventUntil(&idle_work, has_more ? getTimeAfter(OS_FREERTOS_TICK_NS) : FOREVER);
            continue;
        }
        if (configIDLE_SHOULD_YIELD)
            vPortYield();
        if (configUSE_IDLE_HOOK)
            vApplicationIdleHook();
        if (configUSE_PASSIVE_IDLE_HOOK)
            vApplicationPassiveIdleHook();
    }
}

static void idle_passively(void *unused)
{
    (void)unused;
    for (;;) {
        if (configIDLE_SHOULD_YIELD)
            vPortYield();
        vApplicationPassiveIdleHook();
    }
}

static void create_passive_idle_tasks(void)
{
    enum { COUNT = configMAX(configNUMBER_OF_CORES - 1, 1) };
    static StaticTask_t tasks[COUNT];
    static StackType_t stacks[COUNT][configMINIMAL_STACK_SIZE];
    for (unsigned core = 1; core < configNUMBER_OF_CORES; core++) {
        os_freertos_idle[core] =
            &xTaskCreateStaticAffinitySet(idle_passively, configIDLE_TASK_NAME,
                                          configMINIMAL_STACK_SIZE, NULL, tskIDLE_PRIORITY,
                                          stacks[core - 1], &tasks[core - 1], 1U << core)
                 ->task;
    }
}

/* Starting and ending. */

/* With the scheduler ended, no task of the layer runs again. */
static void stop_tasks(void)
{
    vTaskSuspendAll();
    for (TaskHandle_t each = os_freertos_tasks; each; each = each->next) {
        if (os_freertos_is_own(&each->task))
            suspendTask(&each->task);
    }
    xTaskResumeAll();
}

ARCH_INLINE void tell_the_analyser(void)
{
    OS_TELL_THE_ANALYSER(freertos, tick_ns, OS_FREERTOS_TICK_NS);
    OS_TELL_THE_ANALYSER(freertos, tick_bytes, sizeof(TickType_t));
    OS_TELL_THE_ANALYSER(freertos, slice_ns, configUSE_TIME_SLICING ? OS_FREERTOS_TICK_NS : 0);
    OS_TELL_THE_ANALYSER(freertos, priorities, configMAX_PRIORITIES);
    OS_TELL_THE_ANALYSER(freertos, cores, configTASK_DEFAULT_CORE_AFFINITY & 0xFFFF);
    OS_TELL_THE_ANALYSER(freertos, tick_hook, configUSE_TICK_HOOK);
    OS_TELL_THE_ANALYSER(freertos, idle_hook, configUSE_IDLE_HOOK);
    OS_TELL_THE_ANALYSER(freertos, other_hooks,
                         configUSE_PASSIVE_IDLE_HOOK || configUSE_DAEMON_TASK_STARTUP_HOOK);
}

/* Programs often mask interrupts before this, and FreeRTOS unmasks them as its first task starts.
 */
void vTaskStartScheduler(void)
{
    OS_CHECK(!os_core_in_handler() && os_freertos_stage == OS_FREERTOS_UNSTARTED, OS_WRONG_CONTEXT);
    tell_the_analyser();
    while (os_freertos_self.criticals)
        vPortExitCritical();
    arch_unmask();
    int priority = os_self->base_priority;
    setPriority(OS_MAX_PRIORITY);
    os_freertos_idle[0] = os_self;
    if (configUSE_PASSIVE_IDLE_HOOK)
        create_passive_idle_tasks();
    if (configUSE_TIMERS)
        os_freertos_start_timer_task();

    os_freertos_start_ticks();
    arch_fence();
    ARCH_WRITE(os_freertos_stage, OS_FREERTOS_STARTED);
    if (configUSE_TICK_HOOK)
        run_tick(true);
    uintptr_t saved = arch_mask();
    os_crowd_notify(os_queue_detach(&scheduler_start.queue, saved), saved);
    os_freertos_slice_time();
    setPriority(OS_MIN_PRIORITY);
    vPortYield();
    idle();

    stop_tasks();
    if (configUSE_TICK_HOOK)
        run_tick(false);
    setPriority(priority);
}

void vTaskEndScheduler(void)
{
    OS_CHECK(os_freertos_may_block() && os_freertos_stage == OS_FREERTOS_STARTED, OS_WRONG_CONTEXT);
    vTaskSuspendAll();
    ARCH_WRITE(os_freertos_stage, OS_FREERTOS_STOPPED);
    setTaskPriority(os_freertos_idle[0], OS_MAX_PRIORITY);
    os_freertos_wake_idle();
    if (os_freertos_is_own(os_self))
        suspendTask(os_self);
    xTaskResumeAll();
}

BaseType_t xTaskGetSchedulerState(void)
{
    if (ARCH_READ(os_freertos_stage) != OS_FREERTOS_STARTED)
        return taskSCHEDULER_NOT_STARTED;
    return ARCH_READ(os_self->core->floor) ? taskSCHEDULER_SUSPENDED : taskSCHEDULER_RUNNING;
}

/* The kernel checks stacks whatever the setting, and an overflow ends the run. */
#if configCHECK_FOR_STACK_OVERFLOW
void vApplicationStackOverflowHook(TaskHandle_t task, char *name);

OS_FAULT_HOOK(stack_overflow)
{
    if (os_fault.kind == OS_STACK_OVERFLOW)
        vApplicationStackOverflowHook((TaskHandle_t)os_fault.task, (char *)os_fault.task->name);
}
#endif
