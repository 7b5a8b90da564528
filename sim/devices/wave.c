#include "wave.h"

#include "sim/common/device.h"
#include "sim/common/files.h"

static uint64_t first_cycle = NEVER, end_ns, drawn_ns;

/* A run that ends before the window leaves its last state, since viewers refuse an empty file. */
static void close_wave(struct device *self)
{
    (void)self;
    if (first_cycle == NEVER)
        return;
    uint64_t last = earlier(chip_time_of(chip.cycle), end_ns);
    if (last > drawn_ns)
        model_wave_dump(last, false);
    model_wave_close();
    first_cycle = NEVER;
}

static void tick(struct device *self)
{
    if (chip.cycle < first_cycle)
        return;
    uint64_t rise = chip_time_of(chip.cycle), fall = (rise + chip_time_of(chip.cycle + 1)) / 2;
    if (rise > end_ns) {
        close_wave(self);
        return;
    }
    model_wave_dump(drawn_ns = rise, true);
    if (fall > rise && fall <= end_ns)
        model_wave_dump(drawn_ns = fall, false);
}

/* No skip may pass the opening or the closing of the window. */
static uint64_t next_event(struct device *self)
{
    (void)self;
    uint64_t edge = first_cycle > chip.cycle ? first_cycle : chip_cycle_at(end_ns);
    return edge > chip.cycle ? edge : chip.cycle;
}

void wave_attach(const char *path, uint64_t from, uint64_t until)
{
    static struct device device = {
        .tick = tick, .next_event = next_event, .close = close_wave, .passive = true};
    if (!model_wave_open(path))
        fail("%s: cannot write a wave there with this simulator", path);
    first_cycle = chip_cycle_at(from);
    end_ns = until;
    device_attach(&device);
}
