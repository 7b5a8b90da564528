/* The LEDs, by number, over the board's masks. */
#include <drv/led.h>
#include <kernel/driver.h>

ARCH_INLINE uint16_t mask_of(int led)
{
    OS_CHECK(led >= LED_01 && led <= LED_16, OS_BAD_ARGUMENT);
    return 1U << (led - LED_01);
}

void LEDsetState(int led, int state)
{
    os_board_set_leds(mask_of(led), state != LED_OFF);
}

void LEDtoggle(int led)
{
    os_board_toggle_leds(mask_of(led));
}

uint16_t LEDgetAll(void)
{
    return os_board_leds();
}
