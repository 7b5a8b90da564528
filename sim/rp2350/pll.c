/* The two PLLs (data sheet 8.6). Their time to lock is not given there; this one is a guess. */
#include "rp2350.h"

enum { CS = 0x00, PWR = 0x04, FBDIV_INT = 0x08, PRIM = 0x0c };
enum { BYPASS = BIT(8), LOCK_N = BIT(30), PD = BIT(0), POSTDIVPD = BIT(3), VCOPD = BIT(5) };

#define LOCK      BIT(31)
#define LOCK_TIME (100 * US)

struct clock plls[2] = {{.name = "PLL_SYS"}, {.name = "PLL_USB"}};

static const struct reg registers[] = {
    {"CS", CS, .stored = BYPASS | 0x3f, .strobes = LOCK_N, .status = LOCK, .reset = 1},
    {"PWR", PWR, .stored = 0x2d, .reset = 0x2d},
    {"FBDIV_INT", FBDIV_INT, .stored = 0xfff},
    {"PRIM", PRIM, .stored = 0x77000, .reset = 0x77000},
    {0},
};

static struct alarm locks[2];

static bool is_powered(const struct block *self)
{
    return !(REG(self, PWR) & (PD | VCOPD));
}

static void set_output(struct block *self)
{
    uint32_t refdiv = FIELD(REG(self, CS), 0, 6);
    uint32_t postdiv = FIELD(REG(self, PRIM), 16, 3) * FIELD(REG(self, PRIM), 12, 3);
    bool runs = REG(self, CS) & LOCK && !(REG(self, PWR) & POSTDIVPD);
    clock_derive(&plls[self - pll_blocks], &xosc, runs ? REG(self, FBDIV_INT) : 0,
                 refdiv * postdiv);
}

static void lock(void *context)
{
    struct block *self = context;
    REG(self, CS) |= LOCK;
    set_output(self);
}

static void check_oscillator(const struct block *self)
{
    uint32_t refdiv = FIELD(REG(self, CS), 0, 6), fbdiv = REG(self, FBDIV_INT);
    if (!xosc.hz)
        refuse("the PLL starts before XOSC is stable");
    if (!refdiv || xosc.hz / refdiv < 5 * MHZ)
        refuse("REFDIV is %u, and must leave the reference at 5 MHz or more", refdiv);
    if (fbdiv < 16 || fbdiv > 320)
        refuse("FBDIV is %u, and must be from 16 to 320", fbdiv);
    uint64_t vco = xosc.hz / refdiv * fbdiv;
    if (vco < 750 * MHZ || vco > 1600 * MHZ)
        refuse("the VCO would run at %u MHz, and its range is 750 to 1600", (unsigned)(vco / MHZ));
}

static void check_unused(const struct block *self)
{
    const char *user = clocks_user_of(&plls[self - pll_blocks]);
    if (user)
        refuse("%s changes while %s runs from it", self->name, user);
}

static void write(struct block *self, uint32_t offset, uint32_t data, uint32_t old)
{
    (void)data;
    struct alarm *alarm = &locks[self - pll_blocks];
    if (REG(self, offset) == old)
        return;
    if (REG(self, CS) & BYPASS)
        refuse("the model leaves out BYPASS");
    if (offset != FBDIV_INT)
        check_unused(self);
    if (!is_powered(self) || offset == CS) {
        REG(self, CS) &= ~LOCK;
        alarm_cancel(alarm);
    }
    if (is_powered(self)) {
        check_oscillator(self);
        if (!(REG(self, CS) & LOCK) && !alarm->is_set)
            alarm_at(alarm, now + LOCK_TIME);
    }
    if (!(REG(self, PWR) & POSTDIVPD) &&
        !(FIELD(REG(self, PRIM), 16, 3) && FIELD(REG(self, PRIM), 12, 3)))
        refuse("POSTDIV1 and POSTDIV2 must be from 1 to 7");
    set_output(self);
}

static void reset(struct block *self)
{
    struct alarm *alarm = &locks[self - pll_blocks];
    check_unused(self);
    alarm_cancel(alarm);
    *alarm = (struct alarm){.ring = lock, .context = self};
    set_output(self);
}

static const char *explain_wait(struct block *self, uint32_t offset)
{
    return offset == CS && !is_powered(self) ? "the PLL is powered down, and cannot lock" : NULL;
}

struct block pll_blocks[2] = {
    {"PLL_SYS", 0x40050000, registers, RESET_PLL_SYS, .reset = reset, .write = write,
     .explain_wait = explain_wait},
    {"PLL_USB", 0x40058000, registers, RESET_PLL_USB, .reset = reset, .write = write,
     .explain_wait = explain_wait},
};
