/* Counts the instructions and cycles of an operation on core 1, into a row of the table. */
#ifndef BENCH_KERNEL_MEASURE_H
#define BENCH_KERNEL_MEASURE_H

#include "tally.h"
#include <kernel/smartos.h>

typedef struct {
    uint32_t instructions, cycles;
} Reading_t;

typedef struct {
    Tally_t instructions, cycles;
} Row_t;

OS_ON_CORE(1) static volatile Reading_t end;
static Reading_t overhead;

#define STOP()                                                                 \
    do {                                                                       \
        uint32_t instructions_ = COUNTER(minstret), cycles_ = COUNTER(mcycle); \
        end.instructions = instructions_;                                      \
        end.cycles = cycles_;                                                  \
    } while (0)

/* Runs `prepare`, then counts from before `action` to a STOP in it or in the task that it starts.
 */
#define MEASURE(row, prepare, action)                                                        \
    for (int round = 0; round < ROUNDS; round++) {                                           \
        prepare;                                                                             \
        uint32_t cycles = COUNTER(mcycle), instructions = COUNTER(minstret);                 \
        action;                                                                              \
        tally(&(row).instructions, end.instructions - instructions - overhead.instructions); \
        tally(&(row).cycles, end.cycles - cycles - overhead.cycles);                         \
    }

/* Finds what the counting itself takes, which MEASURE then leaves out. */
static inline void measure_overhead(void)
{
    Row_t empty = {0};
    MEASURE(empty, , STOP())
    overhead = (Reading_t){empty.instructions.best, empty.cycles.best};
}

#endif
