/* The 16 LEDs.
 *
 * Each call is one atomic access, so cores need no lock between them. */
#ifndef OS_DRV_LED_H
#define OS_DRV_LED_H

#include <kernel/base.h>

/* The LEDs. They are consecutive, so `LED_01 + n` works. */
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

/* The states of an LED. */
#define LED_OFF 0
#define LED_ON  1

OS_BEGIN_C_

/* Turns `led` off if `state` is `LED_OFF`, and on for any other value.
 *
 * Context: anywhere. Never blocks.
 * Faults: `bad argument` if there is no such LED. */
void LEDsetState(int led, int state);

/* Turns `led` on if it is off, and off if it is on.
 *
 * Context: anywhere. Never blocks.
 * Faults: `bad argument` if there is no such LED. */
void LEDtoggle(int led);

/* Reads the states of all LEDs.
 *
 * Context: anywhere. Never blocks.
 * Returns: a mask of those that are on, with `LED_01` as bit 0. */
uint16_t LEDgetAll(void);

OS_END_C_

#endif
