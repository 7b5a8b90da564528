/* Stalls the slave ports at random, to vary the timing of a run. */
#pragma once

#include <stdint.h>

void jitter_attach(uint64_t seed);
