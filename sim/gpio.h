/* Plays a file of input changes onto the GPIO pins, and logs the LEDs. */
#pragma once

#include <stdint.h>

/* Either path may be null. The input is pairs of 64-bit numbers: a time, and the pins from then. */
void gpio_open(const char *input_path, const char *log_path);
void gpio_close(void);

/* The inputs in this cycle. Cycles must not go back. */
uint16_t gpio_inputs(uint64_t cycle);

/* The cycle in which the inputs next change, or NEVER. */
uint64_t gpio_next_change(void);

void gpio_log(uint16_t leds);
