/* Drives the device interface over a stand-in for the chip, which is always idle, and prints what
 * each hook sees. The argument is the run's last cycle. */
#include "sim/common/idle.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

/* As a model of a plant would be: it steps at a fixed period, and accounts for every cycle. */
struct stepper {
    struct device device;
    const char *name;
    uint64_t period, steps_left, busy_until, clocked, skipped;
};

void model_clock(const struct inputs *in, struct outputs *out)
{
    (void)in;
    out->idle = true;
}

static void tick(struct device *self)
{
    struct stepper *stepper = (struct stepper *)self;
    stepper->clocked++;
    if (stepper->steps_left && chip.cycle % stepper->period == 0) {
        stepper->steps_left--;
        printf("%s steps %" PRIu64 "\n", stepper->name, chip.cycle);
    }
}

static bool busy(struct device *self)
{
    return chip.cycle < ((struct stepper *)self)->busy_until;
}

static uint64_t next_event(struct device *self)
{
    const struct stepper *stepper = (struct stepper *)self;
    return stepper->steps_left ? (chip.cycle / stepper->period + 1) * stepper->period : NEVER;
}

static void skip(struct device *self, uint64_t cycles)
{
    ((struct stepper *)self)->skipped += cycles;
}

static void report(struct device *self)
{
    const struct stepper *stepper = (struct stepper *)self;
    printf("%s closes %" PRIu64 " %" PRIu64 " %" PRIu64 "\n", stepper->name, chip.cycle,
           stepper->clocked, stepper->skipped);
}

int main(int argc, char **argv)
{
    const struct device hooks = {
        .tick = tick, .busy = busy, .next_event = next_event, .skip = skip, .close = report};
    static struct stepper plant = {.name = "plant", .period = 1000, .steps_left = 3};
    static struct stepper logger = {.name = "logger", .period = 1300, .steps_left = 100};
    plant.device = logger.device = hooks;
    plant.busy_until = 200;
    logger.device.passive = true;
    logger.device.other_phases = IN_PHASE(PHASE_ENDED);
    device_attach(&plant.device);
    device_attach(&logger.device);

    chip.frame_cycles = 6;
    struct idle idle = {.last_cycle = argc > 1 ? strtoull(argv[1], NULL, 10) : NEVER};
    while (chip.cycle < idle.last_cycle && idle_skip(&idle))
        devices_clock();

    devices_close_before(PHASE_ENDED);
    bench.phase = PHASE_ENDED;
    devices_clock();
    devices_close_before(PHASES);
    return 0;
}
