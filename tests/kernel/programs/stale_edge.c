/* An edge that was latched before it was deselected does not interrupt, and can still be taken.
 * run: gpio_input=[(0,1),(1e6,0),(3e6,1)] */
#include "check.h"
#include <drv/gpio.h>

static volatile unsigned calls, rose;

OS_STARTUP(slow_start)
{
    while (getTime() < OS_MS(2)) {
    }
    selectInputEdges(1, 0);
}

OS_IRQ_HANDLER(pin, 1, IRQ_GPIO)
{
    calls++;
    rose |= takeInputEdges(EDGE_RISING);
}

OS_TASK(test, 1, 256, 10);

OS_TASKENTRY(test)
{
    assert(calls == 0);
    sleepUntil(OS_MS(4));
    assert(calls == 1 && rose == 1 && takeInputEdges(EDGE_FALLING) == 1);
}
