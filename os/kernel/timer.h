/* A core's timers. Only that core calls these, with interrupts masked. */
#ifndef OS_KERNEL_TIMER_H
#define OS_KERNEL_TIMER_H

#include <kernel/core.h>

typedef void OsExpire_t(OsTimer_t *timer);

/* The handler calls `expire` once `when` has come. Timers with the same time keep their order. */
void os_timer_start(OsTimer_t *timer, Time_t when, OsExpire_t *expire);

/* Does nothing to a timer that has expired or never started. */
void os_timer_stop(OsTimer_t *timer);

/* For an `expire` in the handler that has done nothing: the clerk is to call it again. */
void os_timer_defer(OsTimer_t *timer);

void os_timer_interrupt(OsCore_t *core);

/* Expires the first timer, or returns false if it is not due, with the alarm set. */
bool os_timer_serve(OsCore_t *core);

/* Switches away from the running task, which has left the ready list. Returns unmasked: FAILURE if
 * `expire`, called at `time`, has set the task's `timed_out`. */
Result_t os_suspend(Time_t time, OsExpire_t *expire);

/* Puts a ready task to sleep; the caller switches away. */
void os_put_to_sleep(Task_t *task, Time_t time);

ARCH_INLINE Task_t *os_timer_task(OsTimer_t *timer)
{
    return (Task_t *)((char *)timer - offsetof(Task_t, timer));
}

ARCH_INLINE Time_t os_add_time(Time_t time, Time_t ns)
{
    return time + ns < time ? FOREVER : time + ns;
}

#endif
