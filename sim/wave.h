/* Writes every signal to a file, for a window of time. It needs a model built with tracing. */
#pragma once

#include <stdint.h>

/* The path may be null. The times are in nanoseconds. */
void wave_open(const char *path, uint64_t from, uint64_t until);

/* Once in each cycle. */
void wave_clock(void);

/* The cycle in which the window next opens or closes, or NEVER. No jump may pass it. */
uint64_t wave_next_edge(void);

void wave_close(void);
