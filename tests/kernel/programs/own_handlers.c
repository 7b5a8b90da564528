/* The application's handlers replace the drivers', on the cores that they name.
 * run: stdin="abc" gpio_input=[(2000000,1),(3000000,0),(5000000,6),(6000000,0)]
 * run: stdin="abc" gpio_input=[(2000000,1),(3000000,0),(5000000,6),(6000000,0)] portable=True */
#include "check.h"
#include <drv/gpio.h>
#include <drv/uart.h>

OS_TASK(test, 1, 256, 10);

OS_IRQ_HANDLER(bytes, 3, IRQ_UART)
{
    char byte;
    assert(getCoreId() == 3);
    while (uartReadUntil(&byte, 1, 0))
        step(byte);
}

OS_IRQ_HANDLER(pins, 4, IRQ_GPIO)
{
    assert(getCoreId() == 4);
    step('0' + takeInputEdges(EDGE_RISING));
    step('0' + takeInputEdges(EDGE_FALLING));
}

OS_TASKENTRY(test)
{
    sleepUntil(OS_MS(4));
    assert(steps_were("abc1001"));
    selectInputEdges(2, 4);
    disableInterrupt(IRQ_GPIO);
    sleepUntil(OS_MS(7));
    assert(steps_were(""));
    enableInterrupt(IRQ_GPIO);
    SOON(step_count == 2);
    assert(steps_were("24"));
}
