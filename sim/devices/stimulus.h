/* Drives a group of input pins from a file. The file is pairs of 64-bit numbers, in order of time:
 * a time in nanoseconds, and the pins' levels from then on. Before the first, they are 0. */
#pragma once

#include <stdint.h>

/* `set` puts the levels on the pins. */
void stimulus_attach(const char *path, void (*set)(uint64_t levels));
