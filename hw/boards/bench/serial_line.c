#include "board_devices.h"
#include "sim/common/device.h"
#include "sim/common/files.h"
#include "sim/common/host.h"

#include <errno.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>

enum { POLL_CYCLES = 1024 };

/* One direction of the line. A bit ends when `phase`, which gains `baud` a clock, passes the
 * clock's rate. */
struct frame {
    unsigned bits_left, shifter;
    uint64_t phase;
};

static uint64_t baud;
static struct frame sending, receiving;
static uint64_t active_cycle; /* the latest with a frame on the line */
static bool input_ended, input_ready;
static int output;

static bool bit_ends(struct frame *frame)
{
    frame->phase += baud;
    if (frame->phase < chip.clock_hz)
        return false;
    frame->phase -= chip.clock_hz;
    frame->bits_left--;
    return true;
}

/* Samples each bit in its middle. What nobody reads from a pseudo-terminal is lost. */
static void tick(struct device *self)
{
    (void)self;
    bool tx = bench.out.uart_tx;
    if (!receiving.bits_left) {
        if (!tx)
            receiving = (struct frame){.bits_left = UART_FRAME_BITS, .phase = chip.clock_hz / 2};
    } else if (bit_ends(&receiving)) {
        uint8_t byte = (uint8_t)receiving.shifter;
        if (receiving.bits_left)
            receiving.shifter = receiving.shifter >> 1 | (unsigned)tx << 7;
        else if (tx && write(output, &byte, 1) < 0 && errno != EAGAIN && !host_signal)
            fail("standard output: %s", strerror(errno));
    }
    if (sending.bits_left || receiving.bits_left)
        active_cycle = chip.cycle;
}

static bool poll_input(int timeout_ms)
{
    struct pollfd input = {.fd = input_ended ? -1 : STDIN_FILENO, .events = POLLIN};
    return poll(&input, 1, timeout_ms) > 0;
}

static void drive(struct device *self)
{
    (void)self;
    if (sending.bits_left && bit_ends(&sending))
        sending.shifter >>= 1;
    if (!sending.bits_left && (input_ready || (chip.cycle + 1) % POLL_CYCLES == 0)) {
        uint8_t byte = 0;
        ssize_t count = poll_input(0) ? read(STDIN_FILENO, &byte, 1) : -1;
        input_ended |= count == 0;
        input_ready = count > 0;
        if (input_ready) {
            sending.bits_left = UART_FRAME_BITS;
            sending.shifter = 1U << (UART_FRAME_BITS - 1) | (unsigned)byte << 1;
        }
    }
    bench.in.uart_rx = !sending.bits_left || (sending.shifter & 1);
}

/* It stays busy for a bit's time after a frame, since the next may follow at once from the board's
 * end reporter, which the chip's `idle_o` knows nothing of. */
static bool busy(struct device *self)
{
    (void)self;
    return chip.cycle - active_cycle <= chip.clock_hz / baud;
}

static uint64_t next_event(struct device *self)
{
    (void)self;
    return input_ended ? NEVER : ON_HOST_INPUT;
}

/* poll counts in milliseconds, so a shorter time is skipped without a wait. */
static uint64_t wait_for_input(struct device *self, uint64_t cycles)
{
    (void)self;
    uint64_t start = host_time(), ms = chip_time_of(cycles) / NS_PER_MS;
    input_ready = poll_input((int)earlier(ms, LONGEST_WAIT_MS));
    return input_ready || ms ? chip_cycle_at(host_time() - start) : cycles;
}

void serial_line_attach(int descriptor, uint32_t nominal_baud)
{
    static struct device line = {.drive = drive,
                                 .tick = tick,
                                 .busy = busy,
                                 .next_event = next_event,
                                 .wait = wait_for_input};
    output = descriptor;
    baud = nominal_baud;
    bench.in.uart_rx = true;
    device_attach(&line);
}
