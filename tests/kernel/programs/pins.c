/* Tasks on several cores wait for edges, and change LEDs with no lock.
 * run: gpio_input=[(2e6,1),(3e6,0x8001),(4e6,0x8000),(5e6,0),(7e6,1),(7.0001e6,0)] */
#include "check.h"
#include <drv/gpio.h>
#include <drv/led.h>

OS_TASK(test, 1, 256, 10);

static void expect_edge(uint16_t mask, int edge, int ms)
{
    assert(waitInputUntil(mask, edge, OS_MS(9)));
    assert(getTime() >= OS_MS(ms) && getTime() < OS_MS(ms) + OS_US(20));
}

static void first_pin(void *unused)
{
    (void)unused;
    expect_edge(1, EDGE_ANY, 2);
    expect_edge(1, EDGE_ANY, 4);
}

static void last_pin(void *unused)
{
    (void)unused;
    expect_edge(0x8000, EDGE_FALLING, 5);
}

static void flicker(void *led)
{
    for (int count = 0; count < 51; count++)
        LEDtoggle((int)led);
}

OS_TASKENTRY(test)
{
    spawn(2, 5, first_pin, 0);
    spawn(3, 5, last_pin, 0);
    assert(!waitInputUntil(1, EDGE_ANY, 0) && !waitInputUntil(1, EDGE_ANY, OS_MS(1)) &&
           !readInputs());
    /* A timeout deselects its own edges, and leaves those of the other waiters. */
    assert(!waitInputUntil(3, EDGE_ANY, OS_US(1500)));
    assert(*SOC_GPIO(RISE_ENABLE) == 1 && *SOC_GPIO(FALL_ENABLE) == 0x8001);
    expect_edge(0xFFFF, EDGE_RISING, 2);
    expect_edge(0xFFFF, EDGE_RISING, 3);
    assert(readInputs() == 0x8001);
    finish();
    expect_edge(1, EDGE_RISING, 7); /* a pulse far shorter than the interrupt */
    assert(!waitInputUntil(1, EDGE_FALLING, OS_MS(8)));
    assert(!*SOC_GPIO(RISE_ENABLE) && !*SOC_GPIO(FALL_ENABLE));

    for (int core = 1; core <= 4; core++)
        spawn(core, 5, flicker, LED_01 + core);
    LEDsetState(LED_16, LED_ON);
    finish();
    LEDsetState(LED_02, LED_OFF);
    assert(LEDgetAll() == 0x801C);
}
