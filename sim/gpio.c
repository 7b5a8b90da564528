#include "gpio.h"

#include "chip.h"
#include "files.h"
#include "player.h"

#include <inttypes.h>

static struct player input;
static struct file led_log;
static uint16_t logged;

void gpio_open(const char *input_path, const char *log_path)
{
    input = player_open(input_path);
    led_log = file_open(log_path, "w");
    if (led_log.stream)
        file_print(&led_log, "time_ns,leds\n0,0x0000\n");
}

void gpio_close(void)
{
    file_close(&input.file);
    file_close(&led_log);
}

uint16_t gpio_inputs(uint64_t cycle)
{
    return (uint16_t)player_pins(&input, cycle);
}

uint64_t gpio_next_change(void)
{
    return input.next_change;
}

void gpio_log(uint16_t leds)
{
    if (leds != logged && led_log.stream)
        file_print(&led_log, "%" PRIu64 ",0x%04x\n", chip_time_of(chip.cycle), leds);
    logged = leds;
}
