/* The list of the simulator's devices. A new one is a file in devices/, and a line in attach.c. */
#pragma once

#include "options.h"

/* Attaches those that the options ask for. `console` is where the UART's bytes go. */
void attach_devices(const struct options *options, int console);
