/* Ticks, delays and waits. wait.h explains them. */
#include <compat/freertos/wait.h>
#include <kernel/clock.h>
#include <kernel/control.h>
#include <kernel/inherit.h>

ARCH_TASK_LOCAL(OsFreeRtosLocal_t, os_freertos_self);

uint64_t os_freertos_first_tick;

/* Ticks begin this long after each multiple of their length. It is set as the scheduler starts. */
static uint32_t phase_ns;

/* Atomic: the ticks that `xTaskCatchUpTicks` has added. */
static uintptr_t skipped;

void os_freertos_start_ticks(void)
{
    if (!OS_FREERTOS_WITH_CMSIS)
        ARCH_WRITE(phase_ns, os_board_now() % OS_FREERTOS_TICK_NS);
    os_freertos_first_tick = os_freertos_tick_now();
}

uint64_t os_freertos_tick_now(void)
{
    uint32_t phase = ARCH_READ(phase_ns);
    return (os_board_now() - phase) / OS_FREERTOS_TICK_NS + ARCH_READ(skipped);
}

Time_t os_freertos_time_of(uint64_t tick)
{
    uint32_t ahead = ARCH_READ(skipped);
    if (tick <= ahead)
        return 1; /* which has passed */
    if (sizeof(TickType_t) == sizeof tick && tick >= FOREVER / OS_FREERTOS_TICK_NS - 1)
        return FOREVER - 1;
    return (tick - ahead) * OS_FREERTOS_TICK_NS + ARCH_READ(phase_ns);
}

Time_t os_freertos_deadline(OsFreeRtosTimeout_t *timeout)
{
    if (!timeout->tick) {
        if (os_freertos_is_for_ever(timeout->ticks))
            return FOREVER;
        timeout->tick = os_time_add(os_freertos_tick_now(), timeout->ticks);
    }
    return timeout->time = os_freertos_time_of(timeout->tick);
}

/* Waiting. */

/* These three run on the task's core, in a task that no other can preempt. */

static void fail(Task_t *task)
{
    task->timed_out = true;
    os_sched_make_ready(task);
}

static void leave_queue(OsTimer_t *timer)
{
    Task_t *task = os_timer_task(timer);
    OsQueue_t *queue = task->queue;
    os_lock_acquire(&queue->lock, ARCH_UNMASKED);
    bool has_left = os_queue_leave(queue, task);
    os_freertos_release(queue);
    if (has_left)
        fail(task);
}

void os_freertos_abort_parked(OsTimer_t *timer)
{
    Task_t *task = os_timer_task(timer);
    if (task->state >= OS_ON_REQUEST)
        os_wait_ops(task)->expire(timer);
    else if (task->state == OS_ON_MUTEX && os_mutex_withdraw(task))
        fail(task);
}

static const OsWaitOps_t ops = {.expire = leave_queue, .update_priority = os_queue_update_priority};
_Static_assert(offsetof(OsFreeRtosWaiters_t, ops) == offsetof(OsRequests_t, service), "the ops");

void os_freertos_take_interruption(OsFreeRtosTimeout_t *timeout)
{
    unsigned why = ARCH_READ(os_freertos_self.interruption);
    ARCH_WRITE(os_freertos_self.interruption, OS_FREERTOS_GIVE_UP);
    timeout->time = 0;
    if (why == OS_FREERTOS_GIVE_UP ||
        (why == OS_FREERTOS_SUSPENSION && timeout->ends_at_suspension))
        timeout->ticks = 0;
}

void os_freertos_evict(Task_t *task)
{
    static OsFreeRtosWaiters_t evicted = {.ops = &ops};
    uintptr_t saved = arch_mask();
    if (task->core == os_self->core && !os_core_in_handler() && task->state >= OS_ON_REQUEST &&
        os_wait_ops(task) == &ops && task->timer.link) {
        OsQueue_t *queue = task->queue;
        os_lock_acquire_slow(&queue->lock, ARCH_MASKED);
        bool has_left = os_list_remove(&queue->first, task);
        os_freertos_release(queue);
        if (has_left) {
            os_lock_acquire_slow(&evicted.queue.lock, ARCH_MASKED);
            task->queue = &evicted.queue;
            task->next = evicted.queue.first;
            evicted.queue.first = task;
            os_freertos_release(&evicted.queue);
        }
    }
    arch_restore(saved);
}

void os_freertos_interrupt(Task_t *task, OsFreeRtosInterruption_t why)
{
    OsFreeRtosLocal_t *local = os_freertos_local_of(task);
    unsigned state = ARCH_READ(task->state);
    if (ARCH_READ(local->wait) && (state == OS_SLEEPING || state >= OS_ON_MUTEX)) {
        ARCH_WRITE(local->interruption, why);
        abortWait(task);
        if (!os_freertos_may_block())
            os_freertos_evict(task);
    }
}

bool os_freertos_wait(OsFreeRtosWaiters_t *waiters, uintptr_t saved, OsFreeRtosTimeout_t *timeout,
                      OsState_t state, uint32_t key)
{
    OS_LINK(timeouts);
    OsQueue_t *queue = &waiters->queue;
    bool is_untimed = !timeout->tick && os_freertos_is_for_ever(timeout->ticks);
    if (!timeout->ticks) {
        os_freertos_unlock(queue, saved);
        return false;
    }
    OS_CHECK(arch_was_unmasked(saved), OS_WRONG_CONTEXT);
    if (!is_untimed && !timeout->time) { /* too slow to work out under the lock */
        os_freertos_unlock(queue, saved);
        os_freertos_deadline(timeout);
        return true;
    }
    Task_t **place = &queue->first;
    if (OS_FOR_SPEED && *place && !(place = os_list_search_place(place, &queue->lock))) {
        os_freertos_unlock(queue, saved);
        return true;
    }
    waiters->ops = &ops;
    os_self->key = key;
    os_freertos_begin_wait(OS_FREERTOS_RESTS, is_untimed);
    Time_t time = is_untimed ? FOREVER : timeout->time;
    os_freertos_end_wait(timeout, os_queue_wait_at(queue, saved, time, state, place));
    return true;
}

BaseType_t os_freertos_wake_among_equals(Task_t *waiter, uintptr_t saved)
{
    ARCH_WRITE(ARCH_WAS_INTERRUPTED(os_self), 0);
    os_sched_wake_one(waiter, saved);
    os_freertos_check_turn();
    return pdPASS;
}

/* Delays. */

static void delay_until(uint64_t tick)
{
    OsFreeRtosTimeout_t timeout = {.ticks = 1, .ends_at_suspension = true};
    OS_CHECK(os_freertos_may_block(), OS_WRONG_CONTEXT);
    while (timeout.ticks) {
        os_freertos_begin_wait(OS_FREERTOS_RESTS, false);
        sleepUntil(os_freertos_time_of(tick));
        os_freertos_end_wait(&timeout, FAILURE);
    }
}

void vTaskDelay(TickType_t ticks)
{
    if (ticks)
        delay_until(os_time_add(os_freertos_tick_now(), ticks));
    else
        vPortYield();
}

BaseType_t xTaskDelayUntil(TickType_t *previous, TickType_t period)
{
    OS_FREERTOS_REQUIRE(previous && period);
    uint64_t now = os_freertos_tick_now();
    TickType_t elapsed = os_freertos_count_of(now) - *previous;
    *previous += period;
    if (elapsed >= period) {
        vPortYield();
        return pdFALSE;
    }
    delay_until(os_time_add(now, period - elapsed));
    return pdTRUE;
}

/* The tick count. */

TickType_t xTaskGetTickCount(void)
{
    if (!OS_FREERTOS_WITH_CMSIS && ARCH_READ(os_freertos_stage) == OS_FREERTOS_UNSTARTED)
        return configINITIAL_TICK_COUNT;
    arch_fence();
    return os_freertos_count_of(os_freertos_tick_now());
}

/* Every wait of the layer's tasks starts again, and so works out its time anew. */
BaseType_t xTaskCatchUpTicks(TickType_t ticks)
{
    vTaskSuspendAll();
    arch_fetch_add(&skipped, ticks);
    for (TaskHandle_t each = os_freertos_tasks; each; each = each->next) {
        if (os_freertos_is_own(&each->task))
            os_freertos_interrupt(&each->task, OS_FREERTOS_RESTART);
    }
    return xTaskResumeAll();
}

/* A TimeOut_t holds a tick in two parts. Half a width at a time, no shift is too wide. */
enum { HALF_WIDTH = 4 * sizeof(TickType_t) };

static void note_tick(TimeOut_t *since, uint64_t tick)
{
    *since = (TimeOut_t){(BaseType_t)(tick >> HALF_WIDTH >> HALF_WIDTH), (TickType_t)tick};
    os_freertos_self.was_aborted = false;
}

void vTaskSetTimeOutState(TimeOut_t *since)
{
    note_tick(since, os_freertos_tick_now());
}

BaseType_t xTaskCheckForTimeOut(TimeOut_t *since, TickType_t *ticks)
{
    uint64_t high = (uint64_t)(UBaseType_t)since->xOverflowCount << HALF_WIDTH << HALF_WIDTH;
    uint64_t now = os_freertos_tick_now(), then = high | since->xTimeOnEntering;
    uint64_t elapsed = now > then ? now - then : 0;
    bool was_aborted = ARCH_READ(os_freertos_self.was_aborted);
    note_tick(since, now);
    if (was_aborted || os_freertos_is_for_ever(*ticks))
        return was_aborted;
    *ticks = elapsed < *ticks ? *ticks - elapsed : 0;
    return !*ticks;
}
