#include "board_devices.h"
#include "sim/common/device.h"
#include "sim/common/host.h"

#include <poll.h>
#include <signal.h>
#include <stddef.h>

enum { PRESS_CYCLES = 64 };

static volatile sig_atomic_t cycles_left;

static void press(int number)
{
    (void)number;
    cycles_left = PRESS_CYCLES;
}

static void drive(struct device *self)
{
    (void)self;
    bench.in.reset = cycles_left > 0;
    if (bench.in.reset)
        cycles_left = cycles_left - 1;
}

static bool busy(struct device *self)
{
    (void)self;
    return cycles_left > 0;
}

static uint64_t next_event(struct device *self)
{
    (void)self;
    return ON_HOST_INPUT;
}

/* The button slows a run to real time only when nothing else will ever happen. */
static uint64_t wait_for_press(struct device *self, uint64_t cycles)
{
    (void)self;
    if (cycles != NEVER)
        return cycles;
    uint64_t start = host_time();
    poll(NULL, 0, LONGEST_WAIT_MS);
    return chip_cycle_at(host_time() - start);
}

void reset_button_attach(void)
{
    static struct device button = {
        .drive = drive, .busy = busy, .next_event = next_event, .wait = wait_for_press};
    sigaction(SIGUSR1, &(struct sigaction){.sa_handler = press, .sa_flags = SA_RESTART}, NULL);
    device_attach(&button);
}
