/* The crystal oscillator (data sheet 8.2), with the Pico 2's crystal of 12 MHz. */
#include "rp2350.h"

enum { CTRL = 0x00, STATUS = 0x04, STARTUP = 0x0c };
enum { ENABLE = 0xfab, DISABLE = 0xd1e, RANGE_1_15_MHZ = 0xaa0, RANGE_10_30_MHZ = 0xaa1 };
enum { ENABLED = BIT(12), BADWRITE = BIT(24), X4 = BIT(20), CYCLES_PER_DELAY = 256 };

#define STABLE          BIT(31)
#define CRYSTAL_HZ      (12 * MHZ)
#define CRYSTAL_STARTUP MS

struct clock xosc = {.name = "XOSC"};

static const struct reg registers[] = {
    {"CTRL", CTRL, .stored = 0xffffff},
    {"STATUS", STATUS, .strobes = BADWRITE, .status = STABLE | ENABLED | 3},
    {"STARTUP", STARTUP, .stored = X4 | 0x3fff},
    {0},
};

static void become_stable(void *context)
{
    (void)context;
    REG(&xosc_block, STATUS) |= STABLE;
    clock_set_hz(&xosc, CRYSTAL_HZ);
}

static struct alarm startup = {.ring = become_stable};

static void start(struct block *self)
{
    uint32_t range = FIELD(REG(self, CTRL), 0, 12), delay = REG(self, STARTUP);
    if (range != RANGE_1_15_MHZ && range != RANGE_10_30_MHZ)
        refuse("FREQ_RANGE is 0x%03x, and a crystal of 12 MHz needs 0xaa0 or 0xaa1", range);
    uint32_t cycles = FIELD(delay, 0, 14) * CYCLES_PER_DELAY * (delay & X4 ? 4 : 1);
    picoseconds wait = cycles * SECOND / CRYSTAL_HZ;
    if (wait < CRYSTAL_STARTUP)
        refuse("STARTUP gives the crystal %u us to start, and it needs 1 ms",
               (unsigned)(wait / US));
    REG(self, STATUS) = ENABLED | (range & 3);
    alarm_at(&startup, now + wait);
}

static void stop(struct block *self)
{
    alarm_cancel(&startup);
    REG(self, STATUS) = 0;
    clock_set_hz(&xosc, 0);
}

static void write(struct block *self, uint32_t offset, uint32_t data, uint32_t old)
{
    (void)data;
    uint32_t code = FIELD(REG(self, CTRL), 12, 12);
    if (offset != CTRL || code == FIELD(old, 12, 12))
        return;
    if (code == DISABLE) {
        if (clocks_user_of(&xosc))
            refuse("XOSC stops while %s runs from it", clocks_user_of(&xosc));
        stop(self);
    } else if (code && code != ENABLE) {
        refuse("ENABLE is 0x%03x, and must be 0xfab or 0xd1e", code);
    } else if (code && !(REG(self, STATUS) & ENABLED)) {
        start(self);
    }
}

static const char *explain_wait(struct block *self, uint32_t offset)
{
    return offset == STATUS && !(REG(self, STATUS) & ENABLED) ? "XOSC is not enabled" : NULL;
}

struct block xosc_block = {"XOSC",        0x40048000,     registers,
                           .reset = stop, .write = write, .explain_wait = explain_wait};
