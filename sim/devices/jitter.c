#include "jitter.h"

#include "sim/common/device.h"
#include "sim/random.h"

static uint64_t jitter_seed;
static uint64_t reset_cycle; /* of a debugger's latest reset, from which the stalls repeat */

/* Every fourth cycle is left alone, so no port stalls for more than three in a row. */
static uint8_t stalls_in(uint64_t cycle)
{
    uint64_t noise = random_at(jitter_seed, RANDOM_JITTER, cycle);
    return cycle % 4 ? (uint8_t)(noise & (noise >> 8 | noise >> 16)) : 0;
}

static void drive(struct device *self)
{
    (void)self;
    if (bench.out.resetting)
        reset_cycle = chip.cycle;
    bench.in.hold = bench.phase == PHASE_RUNNING ? stalls_in(chip.cycle - reset_cycle + 1) : 0;
}

void jitter_attach(uint64_t seed)
{
    static struct device jitter = {.drive = drive, .other_phases = IN_PHASE(PHASE_HALTED)};
    jitter_seed = seed;
    device_attach(&jitter);
}
