#include "idle.h"

#include "chip.h"
#include "model.h"

/* Programs may write `mtime`, so an alarm is placed by its distance from that, not from reset. */
static uint64_t cycle_of(uint64_t alarm)
{
    if (alarm == NEVER)
        return NEVER;
    if (alarm <= chip.mtime) /* it may still be on its way to a core */
        return chip.mtime - alarm < chip_time_of(IDLE_MARGIN) ? chip.cycle : NEVER;
    uint64_t distance = chip_cycle_at(alarm - chip.mtime);
    return distance < NEVER - chip.cycle ? chip.cycle + distance : NEVER;
}

uint64_t idle_next_alarm(void)
{
    model_report();
    uint64_t first = cycle_of(chip.watchdog);
    for (unsigned i = 0; i < chip.cores; i++)
        first = earlier(first, cycle_of(chip.core[i].mtimecmp));
    return first;
}

void idle_skip(uint64_t cycles)
{
    cycles -= cycles % chip.frame_cycles;
    unsigned __int128 passed = (unsigned __int128)cycles * NS_PER_SECOND + chip.fraction;
    model_jump(cycles, chip.mtime + (uint64_t)(passed / chip.clock_hz),
               (uint32_t)(passed % chip.clock_hz));
    chip.cycle += cycles;
}
