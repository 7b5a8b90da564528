/* The pads of bank 0 (data sheet 9.6 and 9.7). An isolated pad keeps all that it last had. */
#include "board.h"
#include "rp2350.h"

enum { VOLTAGE_SELECT = 0x00, GPIO = 0x04, PADS = 48, SWCLK = 0xc4, SWD = 0xc8 };
enum { PDE = BIT(2), PUE = BIT(3), IE = BIT(6), OD = BIT(7), ISO = BIT(8), AT_RESET = 0x116 };

static const struct reg registers[] = {
    {"VOLTAGE_SELECT", VOLTAGE_SELECT, .stored = 1},
    {"GPIO%u", GPIO, .stored = 0x1ff, .reset = AT_RESET, .count = PADS, .stride = 4},
    {"SWCLK", SWCLK, .stored = 0x1ff, .reset = 0x5a},
    {"SWD", SWD, .stored = 0x1ff, .reset = 0x5a},
    {0},
};

/* What has passed the isolation latches. */
static uint32_t isolated = ALL_PINS, pulled_down = ALL_PINS;
static uint32_t pulled_up, input_enabled, output_disabled, levels, enables;
static uint32_t wires;

static uint32_t *control_of(unsigned pin)
{
    return &REG(&pads_block, GPIO + 4 * pin);
}

static void copy_bit(uint32_t *mask, unsigned pin, bool level)
{
    *mask = (*mask & ~BIT(pin)) | (uint32_t)level << pin;
}

static void latch(unsigned pin)
{
    uint32_t control = *control_of(pin);
    copy_bit(&isolated, pin, control & ISO);
    if (control & ISO)
        return;
    copy_bit(&pulled_down, pin, control & PDE);
    copy_bit(&pulled_up, pin, control & PUE);
    copy_bit(&input_enabled, pin, control & IE);
    copy_bit(&output_disabled, pin, control & OD);
}

uint32_t pads_exchange(uint32_t new_levels, uint32_t new_enables)
{
    levels = (levels & isolated) | (new_levels & ~isolated);
    enables = (enables & isolated) | (new_enables & ~isolated);
    uint32_t keeps = ~(pulled_up ^ pulled_down); /* both pulls make a bus keeper; none, a float */
    uint32_t driving = enables & ~output_disabled, weak = (wires & keeps) | (pulled_up & ~keeps);
    wires = board_exchange((levels & driving) | (weak & ~driving), driving);
    return wires & input_enabled;
}

uint32_t pads_isolated(void)
{
    return isolated;
}

static void require_none(uint32_t pins, const char *what, const char *flaw)
{
    if (pins)
        refuse("%s needs GP%d, but PADS_BANK0.GPIO%d has %s", what, __builtin_ctz(pins),
               __builtin_ctz(pins), flaw);
}

void pads_require_output(uint32_t pins, const char *what)
{
    require_none(pins & isolated, what, "ISO set: the pad is isolated");
    require_none(pins & output_disabled, what, "OD set: its output is disabled");
}

void pads_require_input(uint32_t pins, const char *what)
{
    require_none(pins & isolated & ~input_enabled, what, "ISO set: the pad is isolated");
    require_none(pins & ~input_enabled, what, "IE clear: its input is disabled");
}

void pads_require_analog(unsigned pin)
{
    require_none(BIT(pin) & input_enabled, "the ADC", "IE set: its digital input is enabled");
    require_none(BIT(pin) & enables & ~output_disabled, "the ADC", "OD clear, and drives it");
    require_none(BIT(pin) & (pulled_up | pulled_down), "the ADC",
                 isolated & BIT(pin) ? "ISO set, which keeps its pull-down on" : "a pull enabled");
}

static void write(struct block *self, uint32_t offset, uint32_t data, uint32_t old)
{
    (void)data;
    (void)old;
    if (offset == VOLTAGE_SELECT && REG(self, offset))
        refuse("it selects 1.8 V, and the Pico 2's pins have 3.3 V");
    if (offset >= GPIO && offset < GPIO + 4 * PINS)
        latch((offset - GPIO) / 4);
    io_update();
}

static void reset(struct block *self)
{
    (void)self;
    for (unsigned pin = 0; pin < PINS; pin++) {
        *control_of(pin) = (AT_RESET & ~ISO) | (isolated & BIT(pin) ? ISO : 0);
        latch(pin);
    }
    io_update();
}

struct block pads_block = {"PADS_BANK0",     0x40038000,     registers,
                           RESET_PADS_BANK0, .reset = reset, .write = write};
