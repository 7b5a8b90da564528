/* The first of `pads`, which are pulled down, drives `keys`, which is pulled up. */
#include "cases.h"
#include <dev/gpio.h>

#define INPUT_IS_ENABLED(pin) (*(const volatile uint32_t *)(0x40038004 + 4 * (pin)) & 0x40)

static void toggle_second(void)
{
    for (int count = 0; count < 51; count++)
        gpioToggle(&gpio_pads, 2);
}

static void await_both_edges(void)
{
    assert(gpioWaitEdgeUntil(&gpio_keys, 1, EDGE_FALLING, FOREVER));
    assert(gpioWaitEdgeUntil(&gpio_pads, 1, EDGE_RISING, FOREVER));
}

void check_gpio(void)
{
    const Gpio_t *pads = &gpio_pads, *keys = &gpio_keys;
    gpioWrite(pads, 2, ~0U);
    assert(gpioRead(pads) == 0);
    gpioSetMode(pads, 2, GPIO_OUTPUT);
    assert(gpioRead(pads) == 2);
    gpioSetMode(pads, 2, GPIO_OPEN_DRAIN); /* let go, so it is pulled down */
    assert(gpioRead(pads) == 0 && !INPUT_IS_ENABLED(20));

    gpioWrite(pads, 3, 0);
    gpioSetMode(pads, 3, GPIO_OUTPUT);
    start_other(toggle_second);
    for (int count = 0; count < 51; count++)
        gpioToggle(pads, 1);
    await_other();
    assert(gpioRead(pads) == 3 && gpioRead(keys) == 1);

    /* None of those edges counts, and a read of a pin that is high makes none. */
    assert(!gpioWaitEdgeUntil(keys, 1, EDGE_ANY, getTimeAfter(OS_US(20))));
    assert(!gpioWaitEdgeUntil(pads, 3, EDGE_ANY, getTimeAfter(OS_US(20))));
    assert(gpioWaitLevelUntil(pads, 1, true, FOREVER) && !gpioWaitLevelUntil(keys, 1, false, 0));
    assert(!INPUT_IS_ENABLED(21));

    start_other(await_both_edges);
    sleepFor(OS_US(30));
    gpioWrite(pads, 1, 0);
    sleepFor(OS_US(30));
    assert(INPUT_IS_ENABLED(21));
    gpioWrite(pads, 1, 1);
    await_other();
    assert(!INPUT_IS_ENABLED(21));
}
