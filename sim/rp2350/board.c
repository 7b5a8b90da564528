/* Joins the chip's pins to the devices that our own chip's test bench has: input files, logs and
 * models. To them the board is a chip with a clock of 1 GHz, whose ports are lists of GPs. */
#include "board.h"

#include "rp2350.h"
#include "sim/common/device.h"
#include "sim/common/files.h"
#include "sim/common/world.h"
#include "sim/devices/led_log.h"
#include "sim/devices/pin_log.h"
#include "sim/devices/stimulus.h"

#include <stdlib.h>

enum { PORT_BITS = 64, ENABLES = 32, NO_PIN = 255, MOST_ROUNDS = 8 };
enum { HAS_EXITED = 0x54495845, HAS_FAULTED = 0x544c4146 }; /* "EXIT" and "FALT" */

struct port {
    uint8_t pins[PORT_BITS];
    unsigned width;
};

uint32_t board_led_word;

static struct port leds, inputs, pin_outputs, pin_inputs, analog;
static uint32_t driven, chip_levels, chip_driving, wires;
static uint16_t unwired_leds, led_word;
static bool has_devices;
static uint64_t until;
static picoseconds origin = 100 * MS; /* for a program that never starts `mtime` */

uint64_t board_time(void)
{
    return now > origin ? (uint64_t)((now - origin) / NS) : 0;
}

static picoseconds moment_of(uint64_t ns)
{
    return ns == NEVER ? END_OF_TIME : origin + ns * NS;
}

static void run_out_of_time(void *context)
{
    (void)context;
    finish("time", 0);
}

static void set_time_limit(void)
{
    static struct alarm limit = {.ring = run_out_of_time, .is_passive = true};
    alarm_at(&limit, moment_of(until));
}

void board_start_time(void)
{
    if (now >= origin)
        return;
    origin = now;
    set_time_limit();
    io_update();
}

static struct port parse_port(const char *text)
{
    struct port port = {0};
    for (char *end; text && *text; text = end + (*end == ',')) {
        unsigned long pin = *text == '-' ? NO_PIN : strtoul(text, &end, 10);
        end = *text == '-' ? (char *)text + 1 : end;
        if (end == text || port.width == PORT_BITS || (pin != NO_PIN && pin >= PORT_BITS))
            fail("'%s' is no list of pins", text);
        port.pins[port.width++] = (uint8_t)pin;
    }
    return port;
}

static uint64_t gather(const struct port *port, uint64_t pins)
{
    uint64_t bits = 0;
    for (unsigned i = 0; i < port->width; i++)
        bits |= port->pins[i] == NO_PIN ? 0 : (pins >> port->pins[i] & 1) << i;
    return bits;
}

static uint32_t scatter(const struct port *port, uint64_t bits)
{
    uint32_t pins = 0;
    for (unsigned i = 0; i < port->width; i++)
        pins |= port->pins[i] < PINS ? (uint32_t)(bits >> i & 1) << port->pins[i] : 0;
    return pins;
}

void model_clock(const struct inputs *in, struct outputs *out)
{
    uint32_t outside = scatter(&inputs, in->gpio) | scatter(&pin_inputs, in->user_pins);
    uint32_t from_outside = driven & ~chip_driving;
    wires = (outside & from_outside) | (chip_levels & ~from_outside);
    out->leds = (uint16_t)gather(&leds, wires & chip_driving) | (led_word & unwired_leds);
    out->user_pins = gather(&pin_outputs, (uint64_t)chip_driving << ENABLES | chip_levels);
}

static void ring(void *context)
{
    (void)context;
    io_update();
}

static void set_alarms(void)
{
    static struct alarm waking = {.ring = ring}, any = {.ring = ring, .is_passive = true};
    struct next_events next = devices_next_events();
    alarm_at(&waking, moment_of(next.waking));
    alarm_at(&any, moment_of(earlier(next.punctual, next.other)));
}

uint32_t board_exchange(uint32_t levels, uint32_t driving)
{
    chip_levels = levels;
    chip_driving = driving;
    if (!has_devices)
        return levels;
    for (int round = 0; round == 0 || (round < MOST_ROUNDS && devices_busy()); round++) {
        chip.cycle = board_time() - 1; /* a clock ends a cycle, and begins the next */
        devices_clock();
    }
    set_alarms();
    return wires;
}

double board_volts(unsigned pin)
{
    for (unsigned channel = 0; has_devices && channel < analog.width; channel++) {
        if (analog.pins[channel] != pin)
            continue;
        chip.cycle = board_time();
        double volts = sim_analog((int)channel);
        io_update();
        return volts;
    }
    return 0;
}

void board_see_led_word(uint32_t value)
{
    led_word = (uint16_t)value;
    io_update();
}

void board_see_scratch(uint32_t state, uint32_t detail)
{
    if (state != HAS_EXITED && state != HAS_FAULTED)
        return;
    io_check_isolation();
    while (uart_is_sending())
        time_advance(alarms_next());
    finish(state == HAS_EXITED ? "exit" : "fault", detail);
}

static void set_inputs(uint64_t levels)
{
    bench.in.gpio = (uint16_t)levels;
}

static void set_pin_inputs(uint64_t levels)
{
    bench.in.user_pins = levels;
}

void board_open(const struct board_options *options)
{
    leds = parse_port(options->leds);
    inputs = parse_port(options->inputs);
    pin_outputs = parse_port(options->pin_outputs);
    pin_inputs = parse_port(options->pin_inputs);
    analog = parse_port(options->analog);
    driven = (uint32_t)options->driven;
    unwired_leds = (uint16_t)~gather(&leds, UINT64_MAX);
    chip.clock_hz = NS_PER_SECOND;
    until = options->until;
    set_time_limit();
    if (options->gpio_input)
        stimulus_attach(options->gpio_input, set_inputs);
    if (options->pin_input)
        stimulus_attach(options->pin_input, set_pin_inputs);
    if (options->models)
        world_attach(options->models_library, options->models);
    if (options->gpio_log)
        led_log_attach(options->gpio_log);
    if (options->gpio_log || options->models)
        board_led_word = (uint32_t)options->led_word;
    if (options->pin_log)
        pin_log_attach(options->pin_log, options->pin_names);
    has_devices = options->gpio_input || options->pin_input || options->models ||
                  options->gpio_log || options->pin_log;
}

void board_close(void)
{
    chip.cycle = board_time();
    devices_close_before(PHASES);
}
