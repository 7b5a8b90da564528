/* Mutexes: the kernel's own, with its inheritance across cores and its search for deadlocks.
 *
 * Two habits of FreeRTOS are added. A task keeps a priority that it has inherited until it gives
 * its last mutex, so here it holds that priority as a ceiling. And `xQueueReset` leaves a mutex
 * *empty*: nobody owns it, yet takers wait, in its wait queue, until anybody gives it. */
#include <compat/freertos/queues.h>
#include <kernel/crowd.h>
#include <kernel/inherit.h>
#include <kernel/task_control.h>

OS_REPLACES(os_crowd_borrow);

ARCH_INLINE bool is_own(const struct QueueDefinition *mutex)
{
    return os_mutex_owner(&mutex->mutex.mutex) == os_self;
}

/* Taking. */

static bool await_fill(SemaphoreHandle_t mutex, OsFreeRtosTimeout_t *timeout)
{
    uintptr_t saved = os_freertos_lock(&mutex->takers.queue);
    while (!mutex->count) {
        if (!os_freertos_wait(&mutex->takers, saved, timeout, OS_ON_COUNT, OS_FREERTOS_FOR_ITEM))
            return false;
        saved = os_freertos_lock(&mutex->takers.queue);
    }
    os_freertos_unlock(&mutex->takers.queue, saved);
    return true;
}

/* The kernel's try refuses start-up code. */
ARCH_INLINE bool try_lock(SemaphoreHandle_t mutex)
{
    if (!os_core_runs_alone())
        return os_mutex_try_lock(&mutex->mutex);
    bool is_taken = os_mutex_acquire(&mutex->mutex.mutex, OS_WAIT_NONE, 0);
    os_self->mutexes += is_taken;
    return is_taken;
}

/* The kernel has counted a mutex that the task has not got. One that is to end ends here. */
static void uncount(void)
{
    uintptr_t saved = arch_mask();
    os_self->mutexes--;
    if (os_control.is_watched)
        os_control_notify(os_self);
    os_sched_reschedule(saved);
}

/* One wait, which a suspension may cut short. */
ARCH_INLINE bool lock(SemaphoreHandle_t mutex, OsFreeRtosTimeout_t *timeout)
{
    OS_CHECK(arch_is_unmasked(), OS_WRONG_CONTEXT);
    Time_t time = os_freertos_deadline(timeout);
    os_freertos_begin_wait(OS_FREERTOS_SEEKS, time == FOREVER);
    if (time != FOREVER)
        return os_freertos_end_wait(timeout, mutex_lock_until(&mutex->mutex, time));
    mutex_lock(&mutex->mutex);
    if (os_freertos_end_wait(timeout, SUCCESS))
        return true;
    uncount();
    return false;
}

/* An owner that takes its mutex again waits for its timeout. With none, that is a deadlock. */
static __attribute__((noinline)) BaseType_t take_slow(SemaphoreHandle_t mutex, TickType_t ticks)
{
    OsFreeRtosTimeout_t timeout = {.ticks = ticks};
    if (is_own(mutex) && !os_freertos_is_for_ever(ticks)) {
        if (ticks)
            vTaskDelay(ticks);
        return pdFAIL;
    }
    if (OS_RARELY(!ARCH_READ(mutex->count)) && !await_fill(mutex, &timeout))
        return pdFAIL;
    bool is_taken = !arch_is_unmasked() && try_lock(mutex);
    while (!is_taken && timeout.ticks)
        is_taken = lock(mutex, &timeout);
    is_taken = is_taken || try_lock(mutex);
    os_freertos_self.mutexes += is_taken;
    return is_taken;
}

BaseType_t os_freertos_take_mutex(SemaphoreHandle_t mutex, TickType_t ticks)
{
    os_self->mutexes++;
    if (OS_RARELY(!ARCH_READ(mutex->count) || !os_mutex_acquire_fast(&mutex->mutex.mutex))) {
        os_self->mutexes--;
        return take_slow(mutex, ticks);
    }
    os_freertos_self.mutexes++;
    return pdPASS;
}

BaseType_t xSemaphoreTakeRecursive(SemaphoreHandle_t mutex, TickType_t ticks)
{
    OS_FREERTOS_REQUIRE(mutex && mutex->is_mutex);
    if (is_own(mutex)) {
        mutex->depth++;
        return pdPASS;
    }
    return os_freertos_take_mutex(mutex, ticks);
}

/* Giving. */

/* A give by one that is not the owner: it fails on a free mutex, and fills an empty one. */
static BaseType_t fill(SemaphoreHandle_t mutex)
{
    OS_CHECK(!os_mutex_owner(&mutex->mutex.mutex), OS_NOT_THE_OWNER);
    uintptr_t saved = os_freertos_lock(&mutex->takers.queue);
    bool was_empty = !mutex->count;
    QueueSetHandle_t set = mutex->set;
    Task_t *waiters = mutex->takers.queue.first;
    mutex->count = 1;
    mutex->takers.queue.first = NULL;
    os_freertos_release(&mutex->takers.queue);
    os_crowd_wake(waiters, saved, os_sched_wake);
    if (was_empty && set)
        os_freertos_tell_set(set, mutex);
    return was_empty;
}

/* Sets the caller's ceiling, or with 0 takes it back. */
static void keep_boost(unsigned priority)
{
    uintptr_t saved = arch_mask();
    os_freertos_self.keeps_boost = priority;
    os_plain_os_crowd_borrow(priority);
    os_sched_reschedule(saved);
}

/* The kernel puts a task whose priority falls before its new equals, and FreeRTOS behind them. */
static __attribute__((noinline)) BaseType_t give_slow(SemaphoreHandle_t mutex)
{
    if (!is_own(mutex))
        return fill(mutex);
    QueueSetHandle_t set = mutex->set;
    unsigned before = ARCH_READ(os_self->effective_priority);
    if (--os_freertos_self.mutexes &&
        ARCH_READ(os_self->inherited_priority) > os_self->base_priority)
        keep_boost(before);
    mutex_unlock(&mutex->mutex);
    if (set)
        os_freertos_tell_set(set, mutex);
    if (os_freertos_self.keeps_boost && !os_freertos_self.mutexes)
        keep_boost(0);
    if (ARCH_READ(os_self->effective_priority) < before)
        vPortYield();
    return pdPASS;
}

BaseType_t os_freertos_give_mutex(SemaphoreHandle_t mutex)
{
    if (OS_RARELY(ARCH_READ(mutex->mutex.mutex.owner) != (uintptr_t)os_self || mutex->set ||
                  os_freertos_self.keeps_boost))
        return give_slow(mutex);
    os_freertos_self.mutexes--;
    mutex_unlock(&mutex->mutex);
    return pdPASS;
}

BaseType_t xSemaphoreGiveRecursive(SemaphoreHandle_t mutex)
{
    OS_FREERTOS_REQUIRE(mutex && mutex->is_mutex);
    if (!is_own(mutex))
        return pdFAIL;
    if (!mutex->depth)
        return os_freertos_give_mutex(mutex);
    mutex->depth--;
    return pdPASS;
}
