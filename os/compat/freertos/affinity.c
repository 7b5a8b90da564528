/* Changing the core of a task that exists.
 *
 * Each core has a *mover*, a task above all of the layer's, which hands tasks on. Until move.h
 * allows that for a task, the mover keeps looking at it.
 *
 * Only a program that calls `vTaskCoreAffinitySet` links this file, and so has movers. */
#include <compat/common/move.h>
#include <compat/freertos/wait.h>
#include <kernel/clock.h>
#include <kernel/event.h>

static Event_t mover_work[OS_CORES];

/* The scheduler's lock: how often each mover has been through the tasks. */
static uint32_t rounds[OS_CORES];

ARCH_INLINE bool is_in_place(TaskHandle_t task)
{
    return ARCH_READ(task->affinity) >> os_board_index_of(ARCH_READ(task->task.core)) & 1;
}

/* Ends a wait of the layer's, which the task takes up again when it runs. A waker may be quicker.
 */
static bool leave_wait(Task_t *task)
{
    OsFreeRtosLocal_t *local = os_freertos_local_of(task);
    uintptr_t saved = arch_mask();
    bool waits = local->wait && task->timer.link && task->state != OS_READY;
    if (waits) {
        local->interruption = OS_FREERTOS_RESTART;
        os_timer_stop(&task->timer);
        os_irq_open_window();
        task->timer.expire(&task->timer);
    }
    os_sched_reschedule(saved);
    return waits && ARCH_READ(task->state) == OS_READY;
}

static bool can_move(TaskHandle_t handle)
{
    Task_t *task = &handle->task;
    unsigned state = ARCH_READ(task->state);
    if (task->mutexes)
        return false;
    if (state != OS_READY && state != OS_SUSPENDED)
        return leave_wait(task);
    return !handle->has_begun || os_freertos_local_of(task)->wait == OS_FREERTOS_RESTS ||
           os_move_is_in_application(task);
}

static bool move(TaskHandle_t task)
{
    unsigned core = os_freertos_first_core(task->affinity);
    if (!can_move(task) || !os_move_task(&task->task, core))
        return false;
    setEvent(&mover_work[core]); /* which turns time slices on there */
    return true;
}

OS_TASK_EACH_CORE(os_mover, 96, OS_MAX_PRIORITY);

/* Its pauses double, up to a tick. They also differ by a few cycles, so that it cannot keep finding
 * a loop at the same place. */
OS_TASKENTRY(os_mover)
{
    unsigned core = arch_core_index();
    uint32_t pause = 0;
    for (bool has_more = false;;) {
        Time_t until = has_more ? getTimeAfter(pause + rounds[core] % 64 * 20) : FOREVER;
        pause = waitEventUntil(&mover_work[core], until) ? OS_US(100) : 2 * pause;
        pause = configMIN(pause, OS_FREERTOS_TICK_NS);
        os_freertos_slice_time();
        has_more = false;
        vTaskSuspendAll();
        for (TaskHandle_t each = os_freertos_tasks; each; each = each->next) {
            if (os_freertos_is_own(&each->task) && each->task.core == os_self->core &&
                !is_in_place(each))
                has_more |= !move(each);
        }
        rounds[core]++;
        xTaskResumeAll();
    }
}

/* A caller that can wait returns once the task's mover has tried. */
void vTaskCoreAffinitySet(TaskHandle_t handle, UBaseType_t cores)
{
    TaskHandle_t task = (TaskHandle_t)os_freertos_task(handle);
    OS_FREERTOS_REQUIRE(os_freertos_is_own(&task->task) && cores & ((1U << OS_CORES) - 1));
    vTaskSuspendAll();
    task->affinity = cores;
    unsigned core = os_board_index_of(task->task.core);
    uint32_t round = rounds[core];
    bool stays = is_in_place(task);
    xTaskResumeAll();
    if (stays)
        return;
    os_freertos_begin_wait(OS_FREERTOS_RESTS, false);
    setEvent(&mover_work[core]);
    ARCH_WRITE(os_freertos_self.wait, OS_FREERTOS_RUNS);
    while (os_freertos_may_block() && ARCH_READ(rounds[core]) == round &&
           core != arch_core_index() && &task->task != os_self)
        sleepFor(OS_US(20));
}
