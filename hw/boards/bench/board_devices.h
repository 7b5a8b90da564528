/* The devices around a simulated board. */
#pragma once

#include <stdint.h>

/* The longest sleep of a device that waits for the host. */
enum { LONGEST_WAIT_MS = 100 };

/* A USB serial adapter, between the UART's pins and standard input and this descriptor. It keeps
 * the nominal baud rate and has no flow control. While input may still come, idle time passes at
 * the speed of real time. */
void serial_line_attach(int descriptor, uint32_t nominal_baud);

/* SIGUSR1 presses the reset button. */
void reset_button_attach(void);

/* Logs each change of the LEDs as CSV, at once, so that the file can be followed. */
void board_leds_attach(const char *path);
