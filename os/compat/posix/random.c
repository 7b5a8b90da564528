/* One sequence of `rand` and one of `drand48` for the whole program. The C library's are each
 * task's own, so a seed that `main` sets would not reach its threads, and all would draw the same
 * numbers. The generators are the library's. */
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#define WEAK __attribute__((weak))

#define MASK_48 ((1ULL << 48) - 1)

static uint64_t state = 1, state_48 = 0x1234ABCD330E; /* atomic */

/* A step of a linear congruential generator, modulo 2^64. */
static uint64_t step(uint64_t *word, uint64_t multiplier, unsigned increment)
{
    uint64_t seen = __atomic_load_n(word, __ATOMIC_RELAXED), next;
    do {
        next = seen * multiplier + increment;
    } while (
        !__atomic_compare_exchange_n(word, &seen, next, false, __ATOMIC_RELAXED, __ATOMIC_RELAXED));
    return next;
}

static long draw(void)
{
    return (long)(step(&state, 6364136223846793005ULL, 1) >> 32 & RAND_MAX);
}

WEAK int rand(void)
{
    return (int)draw();
}

WEAK long random(void)
{
    return draw();
}

WEAK void srand(unsigned seed)
{
    __atomic_store_n(&state, seed, __ATOMIC_RELAXED);
}

WEAK void srandom(unsigned seed)
{
    __atomic_store_n(&state, seed, __ATOMIC_RELAXED);
}

/* POSIX gives these constants. */
static uint64_t draw_48(void)
{
    return step(&state_48, 0x5DEECE66D, 0xB) & MASK_48;
}

WEAK double drand48(void)
{
    return (double)draw_48() * 0x1p-48;
}

WEAK long lrand48(void)
{
    return (long)(draw_48() >> 17);
}

WEAK long mrand48(void)
{
    return (int32_t)(draw_48() >> 16);
}

WEAK void srand48(long seed)
{
    __atomic_store_n(&state_48, (uint64_t)(uint32_t)seed << 16 | 0x330E, __ATOMIC_RELAXED);
}

/* The chip is little-endian, as the three words are. */
WEAK unsigned short *seed48(unsigned short seed[3])
{
    static unsigned short former[3];
    uint64_t word = 0;
    memcpy(&word, seed, sizeof former);
    word = __atomic_exchange_n(&state_48, word, __ATOMIC_RELAXED);
    return memcpy(former, &word, sizeof former);
}
