/* Samples of one figure. `smartos bench kernel` reads these from the memory that a run leaves. */
#ifndef BENCH_KERNEL_TALLY_H
#define BENCH_KERNEL_TALLY_H

#include <stdint.h>

enum { ROUNDS = 100 };

typedef struct {
    uint32_t samples, best, sum, worst;
} Tally_t;

static inline void tally(Tally_t *into, uint32_t value)
{
    if (!into->samples++ || value < into->best)
        into->best = value;
    if (value > into->worst)
        into->worst = value;
    into->sum += value;
}

#define COUNTER(csr)                                                    \
    __extension__({                                                     \
        uint32_t value_;                                                \
        __asm__ volatile("csrr %0, " #csr : "=r"(value_) : : "memory"); \
        value_;                                                         \
    })

#endif
