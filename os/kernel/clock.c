/* Reading the time, sleeping, and busy-waiting. */
#include <kernel/clock.h>
#include <kernel/sched.h>
#include <kernel/timer.h>

bool os_time_has_passed(Time_t time)
{
    return !(OS_FOR_SPEED && time == FOREVER) && time <= os_board_now();
}

Time_t getTime(void)
{
    return os_board_now();
}

void getCurrentTime(Time_t *time)
{
    OS_CHECK(time, OS_BAD_ARGUMENT);
    *time = os_board_now();
}

Time_t getOneSecond(void)
{
    return OS_MS(1000);
}

Time_t getStartTime(void)
{
    return os_start_time;
}

Time_t getTimeAfter(Time_t ns)
{
    return os_time_add(os_board_now(), ns);
}

/* Ends a sleep, as the `expire` of the task's timer. */
static void wake_sleeper(OsTimer_t *timer)
{
    os_sched_make_ready(os_timer_task(timer));
}

/* Until the `when` of its timer. */
ARCH_INLINE void put_to_sleep(Task_t *task)
{
    task->state = OS_SLEEPING;
    task->timer.expire = wake_sleeper;
    if (task->timer.when != FOREVER)
        os_timer_add(&task->timer, task->effective_priority);
    os_sched_remove(task->core, task);
}

void os_timer_put_to_sleep(Task_t *task, Time_t time)
{
    task->timer.when = time;
    put_to_sleep(task);
}

void sleepUntil(Time_t time)
{
    os_self->timer.when = time;
    if (os_time_has_passed(time))
        return;
    OS_CHECK(arch_was_unmasked(arch_mask()), OS_WRONG_CONTEXT);
    put_to_sleep(os_self);
    os_sched_block();
}

void sleepFor(Time_t ns)
{
    /* However short the sleep, so that the check does not depend on timing. */
    OS_CHECK(!ns || arch_is_unmasked(), OS_WRONG_CONTEXT);
    sleepUntil(getTimeAfter(ns));
}

/* Adds up the iterations of a short loop, and leaves out each one that was interrupted. So a
 * context switch need not account for time. */
void burnFor(Time_t ns)
{
    uint32_t before = os_board_now_low();
    bool preemptible = arch_is_unmasked();
    while (ns) {
        if (preemptible && ARCH_READ(ARCH_WAS_INTERRUPTED(os_self))) {
            ARCH_WRITE(ARCH_WAS_INTERRUPTED(os_self), 0);
            before = os_board_now_low();
        }
        uint32_t now = os_board_now_low(), spent = now - before;
        if (preemptible && ARCH_READ(ARCH_WAS_INTERRUPTED(os_self)))
            continue;
        ns = ns > spent ? ns - spent : 0;
        before = now;
    }
}
