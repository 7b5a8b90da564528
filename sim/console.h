/* Decodes the TX pin, as a serial terminal would, onto standard output. */
#pragma once

#include "model.h"

enum { FRAME_BITS = 10 }; /* start, eight of data, stop */

/* Keeps standard output for the console: what a design prints goes to standard error. */
void console_open(void);

/* Call it in every cycle. */
void console_clock(const struct outputs *pins);
