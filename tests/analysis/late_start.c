/* Start-up code takes so long that a loop which counts from reset is six periods behind. */
#include <kernel/smartos.h>

OS_STARTUP(calibrate)
{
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
