/* Never ends by itself, and keeps the kernel busy. With -D FAULT or -D STUCK it ends badly. */
#include <arch/mutex.h>
#include <drv/led.h>
#include <kernel/smartos.h>
#include <libs/printfx.h>

OS_CREATE_MUTEX(shared);
OS_CREATE_EVENT(never);

OS_TASK_EACH_CORE(worker, 200, 10);

OS_TASKENTRY(worker)
{
    for (unsigned round = 0;; round++) {
        mutex_lock(&mutex_shared);
        LEDtoggle(LED_01 + getCoreId() - 1);
        if (round % 64 == 10)
            printfx(".");
#if defined FAULT
        if (round == 20)
            *(volatile int *)0x70000000 = 0;
#elif defined STUCK
        if (round == 20)
            waitEvent(&event_never);
#endif
        mutex_unlock(&mutex_shared);
        sleepFor(OS_US(5 * getCoreId()));
    }
}
