/* Start-up code takes so long that a timer, and a loop which counts from reset, fall behind. */
#include <kernel/smartos.h>
#include <kernel/soft_timer.h>

static void tick(SoftTimer_t *timer)
{
    (void)timer;
    burnFor(OS_US(200));
}

OS_CREATE_TIMER(tick, 2, 20, tick);

OS_STARTUP(calibrate)
{
    startTimer(&timer_tick, getTime(), OS_MS(1));
    burnFor(OS_US(6200));
}

OS_TASK(loop, 1, 128, 20);
OS_TASKENTRY(loop)
{
    for (Time_t next = 0;;) {
        sleepUntil(next += OS_MS(1));
        burnFor(OS_US(200));
    }
}

OS_PERIODIC_TASK(victim, 1, 128, 10, OS_MS(1), OS_MS(1));
OS_TASKENTRY(victim)
{
    burnFor(OS_US(100));
}

OS_PERIODIC_TASK(below_timer, 2, 128, 10, OS_MS(10), OS_MS(10));
OS_TASKENTRY(below_timer)
{
    burnFor(OS_US(100));
}
