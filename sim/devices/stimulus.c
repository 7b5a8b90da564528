#include "stimulus.h"

#include "sim/common/device.h"
#include "sim/common/files.h"

#include <stdlib.h>

struct stimulus {
    struct device device;
    struct file file;
    void (*set)(uint64_t levels);
    uint64_t next_cycle, next_levels; /* the next change; its cycle is NEVER after the last */
};

static void apply_changes_until(struct stimulus *stimulus, uint64_t cycle)
{
    while (stimulus->next_cycle <= cycle) {
        stimulus->set(stimulus->next_levels);
        uint64_t record[2] = {NEVER, 0};
        file_read(&stimulus->file, record, sizeof record);
        stimulus->next_cycle = chip_cycle_at(record[0]);
        stimulus->next_levels = record[1];
    }
}

static void drive(struct device *self)
{
    apply_changes_until((struct stimulus *)self, chip.cycle + 1);
}

static uint64_t next_event(struct device *self)
{
    return ((struct stimulus *)self)->next_cycle;
}

static void close_file(struct device *self)
{
    file_close(&((struct stimulus *)self)->file);
}

void stimulus_attach(const char *path, void (*set)(uint64_t levels))
{
    struct stimulus *stimulus = malloc(sizeof *stimulus);
    if (!stimulus)
        fail("out of memory");
    *stimulus = (struct stimulus){
        .device = {.drive = drive, .next_event = next_event, .close = close_file},
        .file = file_open(path, "rb"),
        .set = set,
    };
    device_attach(&stimulus->device);
    apply_changes_until(stimulus, 0);
}
