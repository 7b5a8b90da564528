/* What is outside the chip: the test bench on its pins, and the terminal on GP0 and GP1. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

struct board_options {
    /* Lists such as "25,-,3", with the GP of each bit of a port, or `-`. In `pin_outputs`, 32 more
     * than a GP stands for its output enable. */
    const char *leds, *inputs, *pin_outputs, *pin_inputs, *analog;
    uint64_t driven;   /* the GPs that the bench or a model holds; the others float */
    uint64_t led_word; /* the address of the kernel's word for LEDs that have no pin */
    /* As the simulator of our own chip has them: */
    uint64_t until;
    const char *gpio_log, *gpio_input, *pin_log, *pin_input, *pin_names, *models, *models_library;
};

void board_open(const struct board_options *options);
void board_close(void);

/* The bench's time, in nanoseconds, starts when the program starts `mtime`. So the times in input
 * files, logs and limits are those of `getTime`, however long the crystal has taken. */
void board_start_time(void);
uint64_t board_time(void);

/* Returns the pins' levels. The chip gives `levels`, which are weak where it is not `driving`. */
uint32_t board_exchange(uint32_t levels, uint32_t driving);

double board_volts(unsigned pin);

extern uint32_t board_led_word;
void board_see_led_word(uint32_t value);

/* Ends the run if the kernel has said so, in the watchdog's first two scratch registers. */
void board_see_scratch(uint32_t state, uint32_t detail);

/* terminal.c */

extern unsigned terminal_baud;

void terminal_open(int descriptor, unsigned baud);
void terminal_show(uint8_t byte);
bool terminal_is_line_open(void);

/* UART0 may have begun to want input. */
void terminal_see_uart(void);

/* While both cores sleep: waits in real time for a key, until the next alarm at the latest. False
 * if no key can come. */
bool terminal_wait(void);
