/* Seeded noise. Each value depends on its index alone, so skipping some changes no other. */
#pragma once

#include <stdint.h>

enum random_use { RANDOM_RAM = 1, RANDOM_REGISTERS, RANDOM_JITTER };

/* The finaliser of SplitMix64. */
static inline uint64_t random_mix(uint64_t x)
{
    x = (x ^ x >> 30) * 0xBF58476D1CE4E5B9u;
    x = (x ^ x >> 27) * 0x94D049BB133111EBu;
    return x ^ x >> 31;
}

static inline uint64_t random_at(uint64_t seed, enum random_use use, uint64_t index)
{
    const uint64_t golden = 0x9E3779B97F4A7C15u;
    return random_mix(random_mix(seed * golden + use) + index * golden);
}
