/* Takes what sim_top.sv and sim_probe.sv report of the chip and its cores. */
#include "Vsim_top__Dpi.h"
#include "sim/common/device.h"
#include "sim/common/timers.h" /* so that the compiler checks it against the DPI header */

void sim_describe(unsigned cores, unsigned clock_hz, unsigned rom_bytes)
{
    chip.cores = cores;
    chip.clock_hz = clock_hz;
    chip.rom_bytes = rom_bytes;
}

void sim_map_registers(unsigned core, unsigned long long words)
{
    chip.core[core].registers = (uint32_t *)(uintptr_t)words;
}

void sim_report_core(unsigned core, unsigned pc, svBit asleep, svBit in_shadow_set,
                     unsigned interrupted_pc, unsigned long long instructions)
{
    chip.core[core].pc = pc;
    chip.core[core].asleep = asleep;
    chip.core[core].in_shadow_set = in_shadow_set;
    chip.core[core].interrupted_pc = interrupted_pc;
    chip.core[core].instructions = instructions;
}

void sim_saw_retire(unsigned core, unsigned pc, unsigned value, unsigned rd, unsigned trap,
                    svBit in_shadow_set)
{
    devices_retire(&(struct retirement){core, pc, rd, rd || trap ? value : 0, trap, in_shadow_set});
}
