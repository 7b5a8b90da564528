/* Reading the time, sleeping, and using up time. */
#include <kernel/clock.h>
#include <kernel/sched.h>
#include <kernel/timer.h>

bool os_has_passed(Time_t time)
{
    return time != FOREVER && time <= arch_now();
}

Time_t getTime(void)
{
    return arch_now();
}

void getCurrentTime(Time_t *time)
{
    OS_CHECK(time, OS_BAD_ARGUMENT);
    *time = arch_now();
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
    return os_add_time(arch_now(), ns);
}

static void wake_sleeper(OsTimer_t *timer)
{
    Task_t *task = os_timer_task(timer);
    os_make_ready_on(task->core, task);
}

void os_put_to_sleep(Task_t *task, Time_t time)
{
    os_remove_ready(task->core, task);
    task->state = OS_SLEEPING;
    if (time != FOREVER)
        os_timer_start(&task->timer, time, wake_sleeper);
}

void sleepUntil(Time_t time)
{
    if (os_has_passed(time))
        return;
    OS_CHECK(arch_was_unmasked(arch_mask()), OS_WRONG_CONTEXT);
    os_put_to_sleep(os_self, time);
    arch_switch(os_self->core->ready);
}

void sleepFor(Time_t ns)
{
    /* However short the sleep, so that the check does not depend on timing. */
    OS_CHECK(!ns || arch_is_unmasked(), OS_WRONG_CONTEXT);
    sleepUntil(getTimeAfter(ns));
}

/* Adds up the passes of a short loop, and leaves out each that was interrupted. So a switch has no
 * accounts to keep. */
void burnFor(Time_t ns)
{
    uint32_t before = arch_now_low();
    bool preemptible = arch_is_unmasked();
    while (ns) {
        if (preemptible && ARCH_READ(ARCH_INTERRUPT_TRACE(os_self))) {
            ARCH_WRITE(ARCH_INTERRUPT_TRACE(os_self), 0);
            before = arch_now_low();
        }
        uint32_t now = arch_now_low(), spent = now - before;
        if (preemptible && ARCH_READ(ARCH_INTERRUPT_TRACE(os_self)))
            continue;
        ns = ns > spent ? ns - spent : 0;
        before = now;
    }
}
