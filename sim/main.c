/* Runs one program on the chip's RTL: power on, load, clock until it ends, and report. */
#include "Vsim_top__Dpi.h"
#include "chip.h"
#include "console.h"
#include "gpio.h"
#include "idle.h"
#include "jtag.h"
#include "keyboard.h"
#include "logs.h"
#include "memory.h"
#include "model.h"
#include "options.h"
#include "outcome.h"
#include "pins.h"
#include "random.h"
#include "watch.h"
#include "wave.h"

#include <signal.h>
#include <stddef.h>
#include <stdio.h>

enum { RESET_CYCLES = 4, TX_FIFO_FRAMES = 65, HALT_CYCLES = 16 };

static struct options options;
static struct inputs in;
static struct outputs out;
static volatile sig_atomic_t interrupted;
static bool debugged, tohost_written;
static uint32_t tohost;
static uint64_t reset_cycle; /* of a debugger's latest reset, from which jitter starts again */

void sim_saw_tohost(unsigned value)
{
    if (!tohost_written)
        tohost = value;
    tohost_written = true;
}

static void on_signal(int number)
{
    interrupted = number;
}

static void catch_signals(void)
{
    struct sigaction action = {.sa_handler = on_signal};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    sigaction(SIGPIPE, &action, NULL); /* so that the files are finished first */
}

/* Every fourth cycle is left alone, so no port stalls for more than three in a row. */
static uint8_t jitter(uint64_t cycle)
{
    uint64_t noise = random_at(options.seed, RANDOM_JITTER, cycle);
    return cycle % 4 ? (uint8_t)(noise & (noise >> 8 | noise >> 16)) : 0;
}

static void hold_reset(void)
{
    for (int i = 0; i < RESET_CYCLES; i++)
        model_clock(&in, &out);
}

static void boot(void)
{
    in = (struct inputs){.reset = true, .reset_vector = (uint32_t)options.entry, .uart_rx = true};
    in.halt = debugged;
    in.gpio = gpio_inputs(0);
    in.user_pins = pins_inputs(0);
    hold_reset(); /* until it acts, the flip-flops' first values can write anywhere */
    memory_power_on(options.seed);
    hold_reset(); /* clears x0 */
    memory_load(options.image, &in, &out);
    in.reset = in.halt = false;
    model_clock(&in, &out);
    pins_log(out.user_pins);
    watch_pins(&in, &out);
    wave_clock();
}

static void step(void)
{
    in.uart_rx = keyboard_clock(&out);
    in.gpio = gpio_inputs(chip.cycle + 1);
    uint64_t earlier_pins = in.user_pins;
    in.user_pins = pins_inputs(chip.cycle + 1);
    if (out.resetting)
        reset_cycle = chip.cycle;
    if (options.jitter)
        in.hold = jitter(chip.cycle - reset_cycle + 1);
    model_clock(&in, &out);
    chip.cycle++;
    console_clock(&out);
    gpio_log(out.leds);
    pins_log(out.user_pins);
    watch_pins(&in, &out);
    wave_clock();
    /* A peripheral's synchroniser gets time to pass a change on. */
    out.idle &= in.user_pins == earlier_pins;
}

/* A clock while a debugger has all cores halted. It is no cycle of the run: only the debugger and
 * the bytes that are under way move on. */
static void stand_still(void)
{
    struct outputs before = out;
    before.uart_rts = false;
    if (out.halted && out.uart_drained && !keyboard_busy(&before))
        jtag_wait();
    jtag_clock(&in, &out);
    in.uart_rx = keyboard_clock(&before);
    in.hold = 0;
    if (out.resetting)
        reset_cycle = chip.cycle;
    model_clock(&in, &out);
    console_clock(&out);
    if (out.user_pins != before.user_pins)
        pins_log(out.user_pins);
}

/* Passes the time until shortly before the next event. False if none can ever come. */
static bool rest(uint64_t last_cycle)
{
    uint64_t event = earlier(idle_next_alarm(), earlier(gpio_next_change(), pins_next_change()));
    bool typing = keyboard_awaited(&out);
    if (event == NEVER && !typing && (!options.past_stuck || last_cycle == NEVER))
        return false;

    event = earlier(event, earlier(last_cycle, wave_next_edge()));
    if (!options.no_jump && event - chip.cycle > IDLE_MARGIN) {
        uint64_t cycles = event - chip.cycle - IDLE_MARGIN;
        if (typing)
            cycles = earlier(cycles, chip_cycle_at(keyboard_wait(chip_time_of(cycles))));
        idle_skip(cycles);
    }
    return true;
}

static enum reason run(void)
{
    const uint64_t cycles = chip_cycle_at(options.until);
    const uint64_t last_cycle = earlier(cycles, NEVER - chip.cycle) + chip.cycle;
    for (unsigned idle_cycles = 0;; step()) {
        while (debugged && out.halted && !out.exited && !out.faulted && !interrupted)
            stand_still();
        if (out.exited || out.faulted)
            return out.exited ? EXITED : FAULTED;
        if (tohost_written)
            return WROTE_TOHOST;
        if (chip.cycle >= last_cycle)
            return OUT_OF_TIME;
        if (interrupted)
            return INTERRUPTED;

        bool scanning = debugged && jtag_is_busy();
        idle_cycles = out.idle && !scanning && !keyboard_busy(&out) ? idle_cycles + 1 : 0;
        if (idle_cycles >= IDLE_MARGIN && !rest(last_cycle))
            return STUCK;
        /* Only a clock that is sure to come may take the debugger's next pins, or they are lost. */
        if (debugged)
            jtag_clock(&in, &out);
    }
}

static void record(enum reason reason)
{
    memory_dump(options.dump);
    outcome_write(options.outcome, reason, reason == WROTE_TOHOST ? tohost : out.code);
}

/* Keeps the chip halted where the run has ended, for the debugger to look at. True if the debugger
 * resets it, which takes the end back. */
static bool await_reset(void)
{
    for (in.halt = true; !out.resetting && !interrupted;)
        stand_still();
    if (interrupted)
        return false;
    remove(options.outcome);
    for (in.halt = tohost_written = false; out.resetting && !interrupted;)
        stand_still();
    return true;
}

/* Shows in their log what the user's peripherals do once the chip has halted. */
static void follow_halt(void)
{
    for (int i = 0; i < HALT_CYCLES; i++) {
        model_clock(&in, &out);
        chip.cycle++;
        console_clock(&out);
        pins_log(out.user_pins);
    }
}

/* Lets out what the UART held when the program ended. */
static void drain(void)
{
    uint64_t left = (uint64_t)TX_FIFO_FRAMES * FRAME_BITS * out.bit_clocks;
    for (; left && !out.uart_drained && !interrupted; left--) {
        model_clock(&in, &out);
        console_clock(&out);
    }
}

int main(int argc, char **argv)
{
    options = options_parse(argc, argv);
    catch_signals();
    console_open();
    model_create();
    keyboard_open();
    gpio_open(options.gpio_input, options.gpio_log);
    pins_open(options.pin_input, options.pin_log, options.pin_names);
    unsigned probes = logs_open(options.bus_log, options.retire_log);
    probes |= watch_open(options.watch, options.events);
    wave_open(options.wave, options.wave_from, options.wave_until);

    debugged = options.jtag != NEVER;
    if (debugged)
        jtag_open((int)options.jtag);

    boot();
    model_probe(probes | (options.tohost != NEVER ? PROBE_TOHOST : 0), (uint32_t)options.tohost);
    enum reason reason;
    do {
        reason = run();
        record(reason);
    } while (debugged && await_reset());

    model_probe(0, 0);
    logs_close();
    watch_close();
    wave_close();
    gpio_close();
    if (reason == EXITED || reason == FAULTED)
        follow_halt();
    pins_close();
    if (reason != OUT_OF_TIME)
        drain();
    if (interrupted == SIGPIPE) {
        signal(SIGPIPE, SIG_DFL);
        raise(SIGPIPE);
    }
    return 0;
}
