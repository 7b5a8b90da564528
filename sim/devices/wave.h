/* Writes every signal to a file, for a window of time. It needs a model built with tracing. */
#pragma once

#include <stdint.h>

/* The times are in nanoseconds. */
void wave_attach(const char *path, uint64_t from, uint64_t until);
