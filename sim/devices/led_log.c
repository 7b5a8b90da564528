#include "led_log.h"

#include "sim/common/device.h"
#include "sim/common/files.h"

#include <inttypes.h>

static struct file led_log;
static uint16_t logged;

static void tick(struct device *self)
{
    (void)self;
    if (bench.out.leds == logged)
        return;
    logged = bench.out.leds;
    file_print(&led_log, "%" PRIu64 ",0x%04x\n", chip_time_of(chip.cycle), logged);
}

static void close_log(struct device *self)
{
    (void)self;
    file_close(&led_log);
}

void led_log_attach(const char *path)
{
    static struct device device = {.tick = tick, .close = close_log};
    led_log = file_open(path, "w");
    file_print(&led_log, "time_ns,leds\n0,0x0000\n");
    device_attach(&device);
}
