#include "gpio.h"

#include "chip.h"
#include "files.h"

#include <inttypes.h>

static struct file input, led_log;
static uint16_t inputs, next_inputs, logged;
static uint64_t next_change;

static void read_change(void)
{
    uint64_t record[2] = {NEVER, 0};
    if (input.stream)
        file_read(&input, record, sizeof record);
    next_change = chip_cycle_at(record[0]);
    next_inputs = (uint16_t)record[1];
}

void gpio_open(const char *input_path, const char *log_path)
{
    input = file_open(input_path, "rb");
    led_log = file_open(log_path, "w");
    if (led_log.stream)
        file_print(&led_log, "time_ns,leds\n0,0x0000\n");
    read_change();
}

void gpio_close(void)
{
    file_close(&input);
    file_close(&led_log);
}

uint16_t gpio_inputs(uint64_t cycle)
{
    while (next_change <= cycle) {
        inputs = next_inputs;
        read_change();
    }
    return inputs;
}

uint64_t gpio_next_change(void)
{
    return next_change;
}

void gpio_log(uint16_t leds)
{
    if (leds != logged && led_log.stream)
        file_print(&led_log, "%" PRIu64 ",0x%04x\n", chip_time_of(chip.cycle), leds);
    logged = leds;
}
