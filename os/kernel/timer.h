/* A core's timers, and blocking with a timeout. Only that core calls these, with interrupts
 * masked. */
#ifndef OS_KERNEL_TIMER_H
#define OS_KERNEL_TIMER_H

#include <kernel/core.h>

typedef void OsExpire_t(OsTimer_t *timer);

/* Starts a timer that is not running. Once `when` has come, the timer's interrupt or the
 * deferred-work task calls `expire`, with interrupts masked. Timers with the same time keep their
 * order. */
void os_timer_start(OsTimer_t *timer, Time_t when, OsExpire_t *expire);

/* Does nothing to a timer that has expired or never started. */
void os_timer_stop(OsTimer_t *timer);

/* For an `expire` that is called in the handler, and cannot do its work there: puts the timer back,
 * for the deferred-work task to call it again. */
void os_timer_defer(OsTimer_t *timer);

/* The port calls this for the timer's interrupt, as the handler pseudo-task. */
void os_timer_handle_irq(OsCore_t *core);

/* Expires the first timer if it is due. Otherwise it sets the alarm for it, and returns false. */
bool os_timer_expire_first(OsCore_t *core);

/* Blocks the running task, which has left the ready list and holds no kernel lock. Unless it is
 * woken first, `expire` is called at `time`. Returns with interrupts unmasked: FAILURE if `expire`
 * has set the task's `timed_out`. */
Result_t os_timer_suspend(Time_t time, OsExpire_t *expire);

/* Takes a task of this core off the ready list until `time`. If it is running, it must then
 * switch. */
void os_timer_put_to_sleep(Task_t *task, Time_t time);

/* The task whose `timer` field this is. */
ARCH_INLINE Task_t *os_timer_task(OsTimer_t *timer)
{
    return (Task_t *)((char *)timer - offsetof(Task_t, timer));
}

/* Saturates at FOREVER. */
ARCH_INLINE Time_t os_time_add(Time_t time, Time_t ns)
{
    return time + ns < time ? FOREVER : time + ns;
}

#endif
