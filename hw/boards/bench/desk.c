/* The world around a simulated board: a serial line on standard input and output, a log of the
 * LEDs, and SIGUSR1 for a finger on the reset button.
 *
 * The line keeps the nominal baud rate and has no flow control, as a USB adapter's would. While
 * input may still come, idle time follows the wall clock. */
#include <errno.h>
#include <inttypes.h>
#include <poll.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

void desk_open(unsigned hz, unsigned rate, unsigned long long until_ns, const char *led_path);
int desk_clock(unsigned char tx, unsigned short leds);
unsigned long long desk_rest(unsigned long long most_ns);

enum { RX = 1, PRESSED = 2, BUSY = 4 }; /* desk_t in board_bench.sv */
enum { FRAME_BITS = 10, PRESS_CYCLES = 64, LOOK_CYCLES = 1024, LONGEST_WAIT_MS = 100 };
enum { NS_PER_MS = 1000000, NS_PER_SECOND = 1000000000 };

/* One direction of the line. A bit ends when `phase`, which gains `baud` a clock, passes
 * `clock_hz`. */
struct frame {
    unsigned bits_left, shifter;
    uint64_t phase;
};

static uint64_t clock_hz, baud, cycle, last_cycle;
static struct frame sent, heard;
static bool input_ended, input_waits;
static int output;
static FILE *led_log;
static volatile sig_atomic_t press_cycles;

static _Noreturn void fail(const char *what)
{
    fprintf(stderr, "smartos: error: %s: %s\n", what, strerror(errno));
    exit(2);
}

static uint64_t time_of(uint64_t cycles)
{
    return (uint64_t)((unsigned __int128)cycles * NS_PER_SECOND / clock_hz);
}

static uint64_t cycles_in(uint64_t ns)
{
    return (uint64_t)((unsigned __int128)ns * clock_hz / NS_PER_SECOND);
}

static void press(int number)
{
    (void)number;
    press_cycles = PRESS_CYCLES;
}

void desk_open(unsigned hz, unsigned rate, unsigned long long until_ns, const char *led_path)
{
    clock_hz = hz;
    baud = rate;
    last_cycle = cycles_in(until_ns);
    output = dup(STDOUT_FILENO);
    dup2(STDERR_FILENO, STDOUT_FILENO); /* for $display in the user's peripherals */
    sigaction(SIGUSR1, &(struct sigaction){.sa_handler = press, .sa_flags = SA_RESTART}, NULL);
    if (*led_path) {
        led_log = fopen(led_path, "w");
        if (!led_log)
            fail(led_path);
        setvbuf(led_log, NULL, _IOLBF, 0);
        fputs("time_ns,leds\n0,0x0000\n", led_log);
    }
}

static bool bit_ends(struct frame *frame)
{
    frame->phase += baud;
    if (frame->phase < clock_hz)
        return false;
    frame->phase -= clock_hz;
    frame->bits_left--;
    return true;
}

/* Samples each bit in its middle. What nobody reads from a pseudo-terminal is lost. */
static void listen(bool tx)
{
    if (!heard.bits_left) {
        if (!tx)
            heard = (struct frame){.bits_left = FRAME_BITS, .phase = clock_hz / 2};
    } else if (bit_ends(&heard)) {
        uint8_t byte = (uint8_t)heard.shifter;
        if (heard.bits_left)
            heard.shifter = heard.shifter >> 1 | (unsigned)tx << 7;
        else if (tx && write(output, &byte, 1) < 0 && errno != EAGAIN)
            fail("standard output");
    }
}

static bool input_comes(int timeout_ms)
{
    struct pollfd input = {.fd = input_ended ? -1 : STDIN_FILENO, .events = POLLIN};
    return poll(&input, 1, timeout_ms) > 0;
}

static bool speak(void)
{
    if (sent.bits_left && bit_ends(&sent))
        sent.shifter >>= 1;
    if (!sent.bits_left && (input_waits || (cycle + 1) % LOOK_CYCLES == 0)) {
        uint8_t byte = 0;
        ssize_t count = input_comes(0) ? read(STDIN_FILENO, &byte, 1) : -1;
        input_ended |= count == 0;
        input_waits = count > 0;
        if (input_waits) {
            sent.bits_left = FRAME_BITS;
            sent.shifter = 1U << (FRAME_BITS - 1) | (unsigned)byte << 1;
        }
    }
    return !sent.bits_left || (sent.shifter & 1);
}

/* The LEDs mean nothing before the first reset has reached them. */
static void watch(uint16_t leds)
{
    static uint16_t shown;
    if (led_log && leds != shown && cycle > PRESS_CYCLES) {
        shown = leds;
        if (fprintf(led_log, "%" PRIu64 ",0x%04X\n", time_of(cycle), leds) < 0)
            fail("the log of the LEDs");
    }
}

int desk_clock(unsigned char tx, unsigned short leds)
{
    static unsigned quiet_cycles; /* a frame may follow the last one at once */
    if (cycle++ >= last_cycle)
        exit(0);
    listen(tx);
    watch(leds);
    bool rx = speak(), pressed = press_cycles > 0;
    if (pressed)
        press_cycles = press_cycles - 1;
    bool busy = pressed || sent.bits_left || heard.bits_left;
    quiet_cycles = busy ? 0 : quiet_cycles + (quiet_cycles <= clock_hz / baud);
    return (rx ? RX : 0) | (pressed ? PRESSED : 0) | (quiet_cycles <= clock_hz / baud ? BUSY : 0);
}

static uint64_t wall_clock(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * NS_PER_SECOND + (uint64_t)now.tv_nsec;
}

static uint64_t least(uint64_t a, uint64_t b)
{
    return a < b ? a : b;
}

/* The fewest cycles that take a whole number of nanoseconds. */
static uint64_t whole_cycles(void)
{
    uint64_t a = clock_hz, b = NS_PER_SECOND;
    while (b) {
        uint64_t rest = a % b;
        a = b;
        b = rest;
    }
    return clock_hz / a;
}

/* Lets up to this much time pass with no clock, and says how much did. */
unsigned long long desk_rest(unsigned long long most_ns)
{
    uint64_t ns = least(most_ns, time_of(last_cycle - least(cycle, last_cycle)));
    bool endless = most_ns == UINT64_MAX && last_cycle == cycles_in(UINT64_MAX);
    if (!input_ended || endless) {
        uint64_t start = wall_clock();
        input_waits = input_comes((int)least(ns / NS_PER_MS, LONGEST_WAIT_MS));
        if (input_waits || press_cycles || ns >= NS_PER_MS)
            ns = least(ns, wall_clock() - start);
    }
    uint64_t cycles = cycles_in(ns);
    cycles -= cycles % whole_cycles();
    cycle += cycles;
    return time_of(cycles);
}
