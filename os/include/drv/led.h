/* The 16 LEDs. Each call is one write, so cores need no lock between them. */
#ifndef OS_DRV_LED_H
#define OS_DRV_LED_H

#include <kernel/base.h>

/* They are consecutive, so `LED_01 + n` works. Any other number is a `bad argument`. */
enum {
    LED_01,
    LED_02,
    LED_03,
    LED_04,
    LED_05,
    LED_06,
    LED_07,
    LED_08,
    LED_09,
    LED_10,
    LED_11,
    LED_12,
    LED_13,
    LED_14,
    LED_15,
    LED_16,
};

#define LED_OFF 0
#define LED_ON  1

OS_BEGIN_C_

/* Anywhere. Any state but LED_OFF is on. */
void LEDsetState(int led, int state);
void LEDtoggle(int led);

/* All 16, with LED_01 as bit 0. Anywhere. */
uint16_t LEDgetAll(void);

OS_END_C_

#endif
