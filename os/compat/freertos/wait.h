/* Time in ticks, and the waits of the layer.
 *
 * Nothing counts ticks: a tick is a number, worked out from the kernel's clock. The layer's own
 * numbers start at reset and have 64 bits, so they never wrap. A timeout ends as a tick begins.
 *
 * FreeRTOS hands nothing to a waiter. It wakes the task, which looks at the object again and may
 * find that another has been quicker. Programs depend on that, so each wait here is a loop:
 *
 *     OsFreeRtosTimeout_t timeout = {.ticks = ticks};
 *     do {
 *         saved = os_freertos_lock(queue);
 *         if (it can go on) { change the object, unlock and wake; return pdPASS; }
 *     } while (os_freertos_wait(waiters, saved, &timeout, state, key));
 *
 * The kernel aborts a wait by expiring its timer, and a wait with no timeout has none. A timer for
 * the far future would cost each wake-up a walk through the timers. So such a wait *parks* its
 * timer: that seems to be running, but is on no list. */
#ifndef OS_COMPAT_FREERTOS_WAIT_H
#define OS_COMPAT_FREERTOS_WAIT_H

#include <compat/freertos/layer.h>
#include <kernel/request.h>

#define OS_FREERTOS_TICK_NS \
    ((uint32_t)((1000000000U + configTICK_RATE_HZ / 2) / configTICK_RATE_HZ))

/* The tick at which the scheduler started. */
extern uint64_t os_freertos_first_tick;

/* Starts the tick count, with a whole tick. */
void os_freertos_start_ticks(void);

uint64_t os_freertos_tick_now(void);
Time_t os_freertos_time_of(uint64_t tick);

/* A tick, as the application counts it. CMSIS-RTOS2 counts from reset. */
ARCH_INLINE TickType_t os_freertos_count_of(uint64_t tick)
{
    uint64_t origin = OS_FREERTOS_WITH_CMSIS ? 0 : os_freertos_first_tick;
    return (TickType_t)(tick - origin + configINITIAL_TICK_COUNT);
}

/* A task's `wait`. affinity.c needs to know where in the kernel the task may be. */
typedef enum {
    OS_FREERTOS_RUNS,
    OS_FREERTOS_RESTS, /* no code on its stack depends on its core */
    OS_FREERTOS_SEEKS, /* that is so only once it has blocked */
} OsFreeRtosWait_t;

/* A task's `interruption`: why its wait is cut short. Whoever does that writes it first. */
typedef enum {
    OS_FREERTOS_GIVE_UP,    /* the timeout, or an abort */
    OS_FREERTOS_SUSPENSION, /* some waits go on once the task is resumed, and others end */
    OS_FREERTOS_RESTART,    /* all go on */
} OsFreeRtosInterruption_t;

typedef struct {
    TickType_t ticks;        /* 0 once the caller is to give up */
    bool ends_at_suspension; /* see OS_FREERTOS_SUSPENSION */
    uint64_t tick;           /* at which it ends, or 0 until that has been worked out */
    Time_t time;             /* likewise */
} OsFreeRtosTimeout_t;

/* Without `vTaskSuspend`, FreeRTOS takes portMAX_DELAY for a number. With 16 bits that shows. */
ARCH_INLINE bool os_freertos_is_for_ever(TickType_t ticks)
{
    return ticks == portMAX_DELAY && (INCLUDE_vTaskSuspend || sizeof ticks > 2);
}

/* The time at which a wait ends, or FOREVER. The first call reads the clock and divides. */
Time_t os_freertos_deadline(OsFreeRtosTimeout_t *timeout);

/* A plain wait queue. In the layers' states, the kernel finds its operations where a request queue
 * has them. All zeros is an empty one. */
typedef struct {
    OsQueue_t queue;
    const OsWaitOps_t *ops;
} OsFreeRtosWaiters_t;

/* Masks interrupts, locks the queue, and returns `saved`. */
ARCH_INLINE uintptr_t os_freertos_lock(OsQueue_t *queue)
{
    uintptr_t saved = arch_mask();
    os_lock_acquire(&queue->lock, saved);
    return saved;
}

ARCH_INLINE void os_freertos_release(OsQueue_t *queue)
{
    os_lock_release(&queue->lock, queue->lock.serving);
}

ARCH_INLINE void os_freertos_unlock(OsQueue_t *queue, uintptr_t saved)
{
    os_freertos_release(queue);
    arch_restore(saved);
}

/* With the queue locked: takes off its first waiter, if that waits for `key`. One whose time is up
 * is not dropped, since it looks at the object once more in any case. */
ARCH_INLINE Task_t *os_freertos_pop(OsQueue_t *queue, uint32_t key)
{
    Task_t *waiter = queue->first;
    if (!waiter || waiter->key != key)
        return NULL;
    queue->first = waiter->next;
    return waiter;
}

/* `os_sched_wake_one`, after which a caller that has been preempted goes behind its equals: see
 * `os_freertos_check_turn`. */
BaseType_t os_freertos_wake_among_equals(Task_t *waiter, uintptr_t saved);
ARCH_INLINE BaseType_t os_freertos_wake(Task_t *waiter, uintptr_t saved)
{
    if (configUSE_TIME_SLICING && arch_was_unmasked(saved) &&
        OS_RARELY(os_self->last_equal != os_self))
        return os_freertos_wake_among_equals(waiter, saved);
    return os_sched_wake_one(waiter, saved);
}

/* `os_freertos_pop`, and then unlocks, wakes the waiter and restores `saved`. Returns pdPASS. */
ARCH_INLINE BaseType_t os_freertos_unlock_and_wake(OsQueue_t *queue, uintptr_t saved, uint32_t key)
{
    Task_t *waiter = os_freertos_pop(queue, key);
    os_freertos_release(queue);
    if (waiter)
        return os_freertos_wake(waiter, saved);
    arch_restore(saved);
    return pdPASS;
}

/* With the queue locked, for a caller that cannot go on: unlocks it, and waits in `state` for
 * `key`. Returns whether to look at the object again, which is so once more after the timeout. */
bool os_freertos_wait(OsFreeRtosWaiters_t *waiters, uintptr_t saved, OsFreeRtosTimeout_t *timeout,
                      OsState_t state, uint32_t key);

/* The steps of that, for the waits of mutexes and event groups. */

/* The `expire` of a parked timer. */
void os_freertos_abort_parked(OsTimer_t *timer);

/* For the running task, or one that is suspended. To stop this timer writes only to itself, and at
 * the kernel's priority it never moves. */
ARCH_INLINE void os_freertos_park(Task_t *task)
{
    OsTimer_t *timer = &task->timer;
    timer->priority = OS_KERNEL_PRIORITY;
    timer->expire = os_freertos_abort_parked;
    timer->next = timer->lower = NULL;
    arch_fence();
    ARCH_WRITE(timer->link, &timer->next);
}

ARCH_INLINE void os_freertos_begin_wait(OsFreeRtosWait_t wait, bool is_untimed)
{
    os_freertos_self.is_untimed = is_untimed;
    os_self->timed_out = false;
    ARCH_WRITE(os_freertos_self.wait, wait);
    if (is_untimed)
        os_freertos_park(os_self);
}

/* After a wait that has failed: sets its `ticks` to 0, unless it is to go on. */
void os_freertos_take_interruption(OsFreeRtosTimeout_t *timeout);

/* The kernel's untimed waits report success even when they are aborted. This returns the truth. */
ARCH_INLINE bool os_freertos_end_wait(OsFreeRtosTimeout_t *timeout, Result_t result)
{
    ARCH_WRITE(os_freertos_self.wait, OS_FREERTOS_RUNS);
    ARCH_WRITE(os_self->timer.link, NULL);
    if (!OS_RARELY(!result || os_self->timed_out))
        return true;
    os_freertos_take_interruption(timeout);
    return false;
}

/* The kernel ends a task, or its wait, only once the caller's critical section is over. Meanwhile
 * the task must take no wake-up from another, and its object may be deleted. So this moves a waiter
 * of the caller's core to a queue that nobody wakes. */
void os_freertos_evict(Task_t *task);

/* Cuts a task's wait short, if it is in one of the layer's. */
void os_freertos_interrupt(Task_t *task, OsFreeRtosInterruption_t why);

#endif
