#include "chip.h"

struct chip chip;

uint64_t chip_time_of(uint64_t cycle)
{
    unsigned __int128 ns = (unsigned __int128)cycle * NS_PER_SECOND / chip.clock_hz;
    return ns < NEVER ? (uint64_t)ns : NEVER;
}

uint64_t chip_cycle_at(uint64_t ns)
{
    if (ns == NEVER)
        return NEVER;
    return ((unsigned __int128)ns * chip.clock_hz + NS_PER_SECOND - 1) / NS_PER_SECOND;
}
