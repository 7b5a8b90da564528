/* What the harness knows of the chip: its settings, its clock, and a snapshot of its cores. */
#pragma once

#include <soc/map.h>
#include <stdbool.h>
#include <stdint.h>

#define NEVER         UINT64_MAX
#define NS_PER_SECOND 1000000000u

enum { MAX_CORES = SOC_CLINT_MSIP_COUNT, REGISTERS = 32 };
enum { UART_FRAME_BITS = 10 }; /* start, eight of data, stop */

struct core {
    uint32_t *registers; /* the main set, then the shadow set */
    /* As of the last `model_report`: */
    uint32_t pc, interrupted_pc;
    bool asleep, in_shadow_set;
    uint64_t instructions;
};

struct chip {
    uint32_t cores, clock_hz, rom_bytes;
    uint32_t frame_cycles; /* idle arbiters repeat their state after this many */
    uint64_t cycle;        /* the present one; the first after reset is 0 */
    struct core core[MAX_CORES];
};

extern struct chip chip;

/* When a cycle starts, in nanoseconds since reset. */
uint64_t chip_time_of(uint64_t cycle);

/* The first cycle that starts no earlier than this time. */
uint64_t chip_cycle_at(uint64_t ns);

static inline uint64_t earlier(uint64_t a, uint64_t b)
{
    return a < b ? a : b;
}
