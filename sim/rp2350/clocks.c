/* The clock generators (data sheet 8.1), and the ring oscillator at its nominal rate. */
#include "rp2350.h"

enum { REF, SYS, PERI, HSTX, USB, ADC, GENERATORS };
enum { FIRST = 0x30, STRIDE = 12, CTRL = 0, DIV = 4, SELECTED = 8, RESUS_CTRL = 0x84 };
enum { ENABLE = BIT(11), KILL = BIT(10), ENABLED = BIT(28), AUXSRC = 0xe0, ONE = 0x10000 };
enum { SRC_AUX = 1, SWITCH_CYCLES = 2 /* of each clock */ };

#define AT(generator, offset) (FIRST + STRIDE * (generator) + (offset))

bool is_stepping_a2;

struct clock rosc = {.name = "ROSC"};
struct clock clk_ref = {.name = "clk_ref", .most_hz = 50 * MHZ};
struct clock clk_sys = {.name = "clk_sys", .most_hz = 150 * MHZ};
struct clock clk_peri = {.name = "clk_peri", .most_hz = 150 * MHZ};
struct clock clk_hstx = {.name = "clk_hstx", .most_hz = 150 * MHZ};
struct clock clk_usb = {.name = "clk_usb", .most_hz = 48 * MHZ};
struct clock clk_adc = {.name = "clk_adc", .most_hz = 48 * MHZ};

static struct generator {
    struct clock *clock;
    unsigned integer_bits;      /* of its divisor, in which 0 stands for their range */
    struct clock *auxiliary[8]; /* null for what the model leaves out */
    struct clock *glitchless[4];
    struct alarm settled; /* the glitchless multiplexer has switched, or the output has stopped */
} generators[GENERATORS] = {
    [REF] = {&clk_ref, 8, {&plls[1]}, .glitchless = {&rosc, NULL, &xosc}},
    [SYS] = {&clk_sys, 16, {&plls[0], &plls[1], &rosc, &xosc}, .glitchless = {&clk_ref}},
    [PERI] = {&clk_peri, 2, .auxiliary = {&clk_sys, &plls[0], &plls[1], &rosc, &xosc}},
    [HSTX] = {&clk_hstx, 2, .auxiliary = {&clk_sys, &plls[0], &plls[1]}},
    [USB] = {&clk_usb, 4, .auxiliary = {&plls[1], &plls[0], &rosc, &xosc}},
    [ADC] = {&clk_adc, 4, .auxiliary = {&plls[1], &plls[0], &rosc, &xosc}},
};

/* pico-sdk sets ENABLE on clk_ref and clk_sys too, where it does nothing. */
#define GENERATOR(name, control, divisor)                                        \
    {"CLK_" #name "_CTRL", AT(name, CTRL), .stored = (control),                  \
     .status = (name) > SYS ? ENABLED : ENABLE},                                 \
        {"CLK_" #name "_DIV", AT(name, DIV), .stored = (divisor), .reset = ONE}, \
    {                                                                            \
        "CLK_" #name "_SELECTED", AT(name, SELECTED), .status = 0xf, .reset = 1  \
    }

static const struct reg registers[] = {
    GENERATOR(REF, 0x63, 0xff0000),
    GENERATOR(SYS, 0xe1, 0xffffffff),
    GENERATOR(PERI, 0xce0, 0x30000),
    GENERATOR(HSTX, 0x130ce0, 0x30000),
    GENERATOR(USB, 0x130ce0, 0xf0000),
    GENERATOR(ADC, 0x130ce0, 0xf0000),
    {"CLK_SYS_RESUS_CTRL", RESUS_CTRL, .stored = 0x111ff, .reset = 0xff},
    {0},
};

static uint32_t *registers_of(const struct generator *generator)
{
    return &REG(&clocks_block, AT(generator - generators, 0));
}

static bool is_always_on(const struct generator *generator)
{
    return generator <= &generators[SYS];
}

static struct clock *source_of(const struct generator *generator, unsigned src)
{
    uint32_t control = registers_of(generator)[CTRL / 4];
    if (!is_always_on(generator) && (control & (ENABLE | KILL)) != ENABLE)
        return NULL;
    struct clock *source = is_always_on(generator) && src != SRC_AUX
                               ? generator->glitchless[src]
                               : generator->auxiliary[FIELD(control, 5, 3)];
    if (!source)
        refuse("the model leaves out this source of %s", generator->clock->name);
    if (!source->hz)
        refuse("%s is switched to %s, which is not running yet", generator->clock->name,
               source->name);
    return source;
}

static void connect(struct generator *generator)
{
    uint32_t *own = registers_of(generator);
    uint64_t divisor = own[DIV / 4];
    if (divisor < ONE)
        divisor += (uint64_t)ONE << generator->integer_bits;
    unsigned selected = (unsigned)__builtin_ctz(own[SELECTED / 4]);
    clock_derive(generator->clock, source_of(generator, selected), ONE, divisor);
    resets_see_clocks();
}

static void settle(void *context)
{
    struct generator *generator = context;
    uint32_t *own = registers_of(generator);
    if (is_always_on(generator))
        own[SELECTED / 4] = BIT(own[CTRL / 4] % 4);
    else
        own[CTRL / 4] = (own[CTRL / 4] & ~ENABLED) | (own[CTRL / 4] & ENABLE ? ENABLED : 0);
    connect(generator);
}

static picoseconds switch_time(const struct clock *clock)
{
    return clock && clock->hz ? SWITCH_CYCLES * SECOND / clock->hz : 0;
}

static void write_control(struct generator *generator, uint32_t old)
{
    uint32_t *own = registers_of(generator), control = own[CTRL / 4];
    bool uses_auxiliary = is_always_on(generator)
                              ? own[SELECTED / 4] == BIT(SRC_AUX) || old % 4 == SRC_AUX
                              : old & (ENABLE | ENABLED);
    if ((control ^ old) & AUXSRC && uses_auxiliary)
        refuse("AUXSRC changes while %s runs from it, which makes a glitch: first %s",
               generator->clock->name,
               is_always_on(generator) ? "change SRC, and wait for SELECTED"
                                       : "clear ENABLE, and wait for ENABLED to follow");
    struct clock *source = source_of(generator, control % 4);
    generator->settled.ring = settle;
    generator->settled.context = generator;
    alarm_at(&generator->settled,
             now + switch_time(generator->clock->parent) + switch_time(source));
    if (!is_always_on(generator))
        connect(generator);
    else if (source->hz * ONE / (own[DIV / 4] < ONE ? UINT32_MAX : own[DIV / 4]) >
             generator->clock->most_hz)
        settle(generator); /* which refuses it, while this write is still the culprit */
}

static void write(struct block *self, uint32_t offset, uint32_t data, uint32_t old)
{
    (void)data;
    if (offset == RESUS_CTRL || REG(self, offset) == old)
        return;
    struct generator *generator = &generators[(offset - FIRST) / STRIDE];
    if ((offset - FIRST) % STRIDE == CTRL)
        write_control(generator, old);
    else
        connect(generator);
}

const char *clocks_user_of(const struct clock *source)
{
    for (const struct generator *each = generators; each < generators + GENERATORS; each++) {
        if (clock_depends_on(each->clock, source))
            return each->clock->name;
    }
    return NULL;
}

/* From A3 on, the ring oscillator is four times as fast, and feeds clk_sys itself (appendix C). */
static void reset(struct block *self)
{
    clock_set_hz(&rosc, (is_stepping_a2 ? 11 : 44) * MHZ);
    if (!is_stepping_a2) {
        REG(self, AT(REF, DIV)) = 5 * ONE;
        REG(self, AT(SYS, CTRL)) = 2 << 5 | SRC_AUX;
    }
    for (struct generator *each = generators; each < generators + GENERATORS; each++) {
        alarm_cancel(&each->settled);
        settle(each);
    }
}

struct block clocks_block = {"CLOCKS", 0x40010000, registers, .reset = reset, .write = write};
