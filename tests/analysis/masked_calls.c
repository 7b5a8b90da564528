/* Every way through the calls that mask interrupts and take no lock. */
#include <drv/gpio.h>
#include <drv/watchdog.h>
#include <kernel/smartos.h>

OS_TASK(caller, 1, 128, 10);

OS_IRQ_HANDLER(software, 1, IRQ_SOFTWARE)
{
}

OS_IRQ_HANDLER(own_line, 1, IRQ_DMA)
{
}

static __attribute__((noipa)) void calls(void)
{
    const int sources[] = {IRQ_GPIO, IRQ_DMA, IRQ_UART, IRQ_SOFTWARE};
    watchdogFeed();
    for (size_t index = 0; index < sizeof sources / sizeof *sources; index++) {
        disableInterrupt(sources[index]);
        raiseInterrupt(1);
        enableInterrupt(sources[index]);
    }
}

static __attribute__((noipa)) void end(void)
{
    os_exit(0);
}

OS_TASKENTRY(caller)
{
    waitInputUntil(1, EDGE_ANY, getTimeAfter(OS_US(100))); /* attaches the driver */
    watchdogStart(OS_MS(10));
    calls();
    end();
}
