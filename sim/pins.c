#include "pins.h"

#include "chip.h"
#include "files.h"
#include "player.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_PINS = 64 };

static struct player input;
static struct file pin_log;
static unsigned widths[MAX_PINS], columns;
static uint64_t logged;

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

void pins_open(const char *input_path, const char *log_path, const char *names)
{
    input = player_open(input_path);
    pin_log = file_open(log_path, "w");
    if (pin_log.stream)
        write_header(names);
}

void pins_close(void)
{
    file_close(&input.file);
    file_close(&pin_log);
}

uint64_t pins_inputs(uint64_t cycle)
{
    return player_pins(&input, cycle);
}

uint64_t pins_next_change(void)
{
    return input.next_change;
}

void pins_log(uint64_t outputs)
{
    if (!pin_log.stream || (outputs == logged && chip.cycle))
        return;
    logged = outputs;
    file_print(&pin_log, "%" PRIu64, chip_time_of(chip.cycle));
    for (unsigned column = 0, low = 0; column < columns; low += widths[column++])
        file_print(&pin_log, ",%" PRIu64,
                   outputs >> low & UINT64_MAX >> (MAX_PINS - widths[column]));
    file_print(&pin_log, "\n");
}
