#include "board_devices.h"
#include "sim/common/device.h"
#include "sim/common/files.h"

#include <inttypes.h>

/* The LEDs mean nothing until the first reset has reached them. */
enum { POWER_ON_CYCLES = 64 };

static struct file led_log;
static uint16_t logged;

static void tick(struct device *self)
{
    (void)self;
    if (bench.out.leds == logged || chip.cycle <= POWER_ON_CYCLES)
        return;
    logged = bench.out.leds;
    file_print(&led_log, "%" PRIu64 ",0x%04X\n", chip_time_of(chip.cycle), logged);
}

static void close_log(struct device *self)
{
    (void)self;
    file_close(&led_log);
}

void board_leds_attach(const char *path)
{
    static struct device device = {.tick = tick, .close = close_log};
    led_log = file_open(path, "w");
    setvbuf(led_log.stream, NULL, _IOLBF, 0);
    file_print(&led_log, "time_ns,leds\n0,0x0000\n");
    device_attach(&device);
}
