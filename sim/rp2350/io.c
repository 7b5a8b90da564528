/* The IO of bank 0 (data sheet 9.4 and 9.5): each pin's function, overrides and interrupts. */
#include "hart.h"

enum { STATUS = 0x000, CTRL = 0x004, STRIDE = 8, GPIOS = 48, WORDS = 6, INTR = 0x230 };
enum { PROC0 = 0x248, PROC1 = 0x290, INTE = 0x00, INTF = 0x18, INTS = 0x30 };
enum { LEVEL_LOW = 1, LEVEL_HIGH = 2, EDGE_LOW = 4, EDGE_HIGH = 8, PINS_PER_WORD = 8 };
enum { OUTOVER = 12, OEOVER = 14, INOVER = 16, IRQOVER = 28, FUNCTIONS = 32 };

#define EDGES 0xccccccccu

/* So long may a pin have a function before its pad's isolation ends. */
#define SET_UP_TIME MS

#define PER_CORE(name, at)                                                                \
    {name "_INTE%u", (at) + INTE, .stored = UINT32_MAX, .count = WORDS, .stride = 4},     \
        {name "_INTF%u", (at) + INTF, .stored = UINT32_MAX, .count = WORDS, .stride = 4}, \
    {                                                                                     \
        name "_INTS%u", (at) + INTS, .status = UINT32_MAX, .count = WORDS, .stride = 4    \
    }

static const struct reg registers[] = {
    {"GPIO%u_STATUS", STATUS, .status = 0x4022200, .count = GPIOS, .stride = STRIDE},
    {"GPIO%u_CTRL", CTRL, .stored = 0x3003f01f, .reset = FUNCTION_NONE, .count = GPIOS,
     .stride = STRIDE},
    {"INTR%u", INTR, .strobes = EDGES, .status = ~EDGES, .count = WORDS, .stride = 4},
    PER_CORE("PROC0", PROC0),
    PER_CORE("PROC1", PROC1),
    {0},
};

/* An override inverts its signal, or forces it to the level of `inverted`. */
struct override {
    uint32_t inverted, forced;
};

static struct {
    uint32_t selected, levels, enables;
} functions[FUNCTIONS];

static struct override out_override, enable_override, in_override, irq_override;
static uint32_t levels, enables, from_pads, irq_levels;
static uint32_t unconnected; /* they have had a function since their pads were isolated */
static struct culprit selectors[PINS];

static uint32_t overridden(uint32_t signals, struct override override)
{
    return (signals & ~override.forced) ^ override.inverted;
}

static void set_override(struct override *override, unsigned pin, uint32_t code)
{
    override->inverted = (override->inverted & ~BIT(pin)) | (code & 1) << pin;
    override->forced = (override->forced & ~BIT(pin)) | (code >> 1 & 1) << pin;
}

static void update_interrupts(struct block *self)
{
    for (unsigned core = 0; core < CORES; core++) {
        uint32_t own = core ? PROC1 : PROC0, any = 0;
        for (unsigned at = 0; at < 4 * WORDS; at += 4)
            any |= REG(self, own + INTS + at) =
                (REG(self, INTR + at) & REG(self, own + INTE + at)) | REG(self, own + INTF + at);
        irq_set_at(core, IRQ_IO_BANK0, any);
    }
}

static void record_levels(struct block *self, uint32_t pins, bool are_edges)
{
    for (; pins; pins &= pins - 1) {
        unsigned pin = (unsigned)__builtin_ctz(pins), low = pin % PINS_PER_WORD * 4;
        uint32_t *events = &REG(self, INTR + pin / PINS_PER_WORD * 4);
        uint32_t level = irq_levels & BIT(pin) ? LEVEL_HIGH : LEVEL_LOW;
        *events &= ~((uint32_t)(LEVEL_LOW | LEVEL_HIGH) << low);
        *events |= (are_edges ? level | level << 2 : level) << low;
    }
    update_interrupts(self);
}

void io_update(void)
{
    levels = enables = 0;
    for (unsigned function = 0; function <= FUNCTION_UART_AUX; function++) {
        levels |= functions[function].levels & functions[function].selected;
        enables |= functions[function].enables & functions[function].selected;
    }
    levels = overridden(levels, out_override);
    enables = overridden(enables, enable_override);
    unconnected &= pads_isolated();
    from_pads = pads_exchange(levels, enables);
    uint32_t changed = irq_levels ^ overridden(from_pads, irq_override);
    irq_levels ^= changed;
    if (changed)
        record_levels(&io_block, changed, true);
    uarts_see_pins();
}

void io_drive(enum function function, uint32_t pins, uint32_t new_levels, uint32_t new_enables)
{
    uint32_t level_changes = (functions[function].levels ^ new_levels) & pins;
    uint32_t enable_changes = (functions[function].enables ^ new_enables) & pins;
    functions[function].levels ^= level_changes;
    functions[function].enables ^= enable_changes;
    if ((level_changes | enable_changes) & functions[function].selected)
        io_update();
}

uint32_t io_selected(enum function function, uint32_t pins)
{
    return functions[function].selected & pins;
}

uint32_t io_inputs(void)
{
    return overridden(from_pads, in_override);
}

bool io_has_interrupts(void)
{
    uint32_t any = 0;
    for (unsigned at = INTE; at < INTE + 4 * WORDS; at += 4)
        any |= REG(&io_block, PROC0 + at) | REG(&io_block, PROC1 + at);
    return any;
}

bool io_sense(enum function function, uint32_t pins)
{
    return io_inputs() & io_selected(function, pins);
}

void io_check_isolation(void)
{
    if (!unconnected)
        return;
    unsigned pin = (unsigned)__builtin_ctz(unconnected);
    culprit = selectors[pin];
    refuse("GP%u has a function, but its pad stays isolated: clear ISO in PADS_BANK0.GPIO%u", pin,
           pin);
}

static void end_set_up(void *context)
{
    (void)context;
    io_check_isolation();
}

static void configure(unsigned pin, uint32_t control)
{
    for (unsigned function = 0; function < FUNCTIONS; function++)
        functions[function].selected &= ~BIT(pin);
    functions[control % FUNCTIONS].selected |= BIT(pin);
    set_override(&out_override, pin, control >> OUTOVER);
    set_override(&enable_override, pin, control >> OEOVER);
    set_override(&in_override, pin, control >> INOVER);
    set_override(&irq_override, pin, control >> IRQOVER);
}

static void write_control(unsigned pin, uint32_t control)
{
    static struct alarm set_up = {.ring = end_set_up};
    enum function function = control % FUNCTIONS;
    if (pin >= PINS)
        refuse("the Pico 2's package has GP0 to GP29");
    bool is_modelled = (function >= FUNCTION_SPI && function <= FUNCTION_SIO) ||
                       (function == FUNCTION_UART_AUX && pin % 4 >= 2);
    if (!is_modelled && function != FUNCTION_NONE)
        refuse("function %u is not one that the model has for this pin", function);
    configure(pin, control);
    unconnected = (unconnected & ~BIT(pin)) | (uint32_t)is_modelled << pin;
    selectors[pin] = culprit;
    io_update();
    if (unconnected)
        alarm_at(&set_up, now + SET_UP_TIME);
}

static void check_enabled_interrupts(uint32_t events, unsigned word)
{
    for (unsigned i = 0; i < PINS_PER_WORD; i++) {
        if (FIELD(events, 4 * i, 4) && word * PINS_PER_WORD + i < PINS)
            pads_require_input(BIT(word * PINS_PER_WORD + i), "its interrupt");
    }
}

static uint32_t read(struct block *self, uint32_t offset)
{
    unsigned pin = offset / STRIDE;
    if (pin >= PINS || offset % STRIDE != STATUS)
        return REG(self, offset);
    return (levels >> pin & 1) << 9 | (enables >> pin & 1) << 13 | (from_pads >> pin & 1) << 17 |
           (irq_levels >> pin & 1) << 26;
}

static void write(struct block *self, uint32_t offset, uint32_t data, uint32_t old)
{
    uint32_t in_core = (offset - PROC0) % (PROC1 - PROC0);
    if (offset < INTR)
        write_control(offset / STRIDE, REG(self, offset));
    else if (offset < PROC0)
        REG(self, offset) &= ~data;
    else if (in_core < INTF)
        check_enabled_interrupts(REG(self, offset) & ~old, in_core / 4);
    update_interrupts(self);
}

static void reset(struct block *self)
{
    for (unsigned pin = 0; pin < PINS; pin++)
        configure(pin, FUNCTION_NONE);
    unconnected = 0;
    io_update();
    record_levels(self, ALL_PINS, false);
}

struct block io_block = {"IO_BANK0",     0x40028000,   registers,     RESET_IO_BANK0,
                         .reset = reset, .read = read, .write = write};
