#include "wave.h"

#include "chip.h"
#include "files.h"
#include "model.h"

static uint64_t first_cycle = NEVER, end_ns, drawn_ns;

void wave_open(const char *path, uint64_t from, uint64_t until)
{
    if (!path)
        return;
    if (!model_wave_open(path))
        fail("%s: cannot write a wave there with this simulator", path);
    first_cycle = chip_cycle_at(from);
    end_ns = until;
}

void wave_clock(void)
{
    if (chip.cycle < first_cycle)
        return;
    uint64_t rise = chip_time_of(chip.cycle), fall = (rise + chip_time_of(chip.cycle + 1)) / 2;
    if (rise > end_ns) {
        wave_close();
        return;
    }
    model_wave_dump(drawn_ns = rise, true);
    if (fall > rise && fall <= end_ns)
        model_wave_dump(drawn_ns = fall, false);
}

uint64_t wave_next_edge(void)
{
    uint64_t edge = first_cycle > chip.cycle ? first_cycle : chip_cycle_at(end_ns);
    return edge > chip.cycle ? edge : chip.cycle;
}

/* A run that ends before the window leaves its last state, since viewers refuse an empty file. */
void wave_close(void)
{
    if (first_cycle == NEVER)
        return;
    uint64_t last = earlier(chip_time_of(chip.cycle), end_ns);
    if (last > drawn_ns)
        model_wave_dump(last, false);
    model_wave_close();
    first_cycle = NEVER;
}
