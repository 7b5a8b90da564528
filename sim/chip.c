#include "chip.h"

#include "Vsim_top__Dpi.h"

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

void sim_describe(unsigned cores, unsigned clock_hz, unsigned rom_bytes, unsigned frame_cycles)
{
    chip.cores = cores;
    chip.clock_hz = clock_hz;
    chip.rom_bytes = rom_bytes;
    chip.frame_cycles = frame_cycles;
}

void sim_map_registers(unsigned core, unsigned long long words)
{
    chip.core[core].registers = (uint32_t *)(uintptr_t)words;
}

void sim_report_time(unsigned long long now, unsigned fraction, unsigned long long alarm)
{
    chip.mtime = now;
    chip.fraction = fraction;
    chip.watchdog = alarm;
}

void sim_report_core(unsigned core, unsigned pc, svBit asleep, unsigned long long instructions,
                     unsigned long long compare)
{
    chip.core[core].pc = pc;
    chip.core[core].asleep = asleep;
    chip.core[core].instructions = instructions;
    chip.core[core].mtimecmp = compare;
}
