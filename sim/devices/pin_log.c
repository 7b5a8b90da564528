#include "pin_log.h"

#include "sim/common/device.h"
#include "sim/common/files.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_PINS = 64 };

static struct file pin_log;
static unsigned widths[MAX_PINS], columns;
static uint64_t logged;
static bool has_row;

static void write_header(const char *names)
{
    file_print(&pin_log, "time_ns");
    for (unsigned used = 0; names && *names; used += widths[columns++]) {
        const char *colon = strchr(names, ':');
        char *end = NULL;
        unsigned long width = colon ? strtoul(colon + 1, &end, 10) : 0;
        if (!width || width > MAX_PINS - used)
            fail("--pin-names needs NAME:WIDTH pairs for at most %d pins", MAX_PINS);
        file_print(&pin_log, ",%.*s", (int)(colon - names), names);
        widths[columns] = (unsigned)width;
        names = end + (*end == ',');
    }
    file_print(&pin_log, "\n");
}

static void tick(struct device *self)
{
    (void)self;
    uint64_t outputs = bench.out.user_pins;
    if (outputs == logged && has_row)
        return;
    logged = outputs;
    has_row = true;
    file_print(&pin_log, "%" PRIu64, chip_time_of(chip.cycle));
    for (unsigned column = 0, low = 0; column < columns; low += widths[column++])
        file_print(&pin_log, ",%" PRIu64,
                   outputs >> low & UINT64_MAX >> (MAX_PINS - widths[column]));
    file_print(&pin_log, "\n");
}

static void close_log(struct device *self)
{
    (void)self;
    file_close(&pin_log);
}

void pin_log_attach(const char *path, const char *names)
{
    static struct device device = {
        .tick = tick,
        .close = close_log,
        .other_phases = IN_PHASE(PHASE_HALTED) | IN_PHASE(PHASE_ENDED),
    };
    pin_log = file_open(path, "w");
    write_header(names);
    device_attach(&device);
}
