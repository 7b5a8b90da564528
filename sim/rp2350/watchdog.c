/* The watchdog (data sheet 12.9). Its reason and its scratch registers outlast its reset. */
#include "board.h"
#include "rp2350.h"

enum { CTRL = 0x00, LOAD = 0x04, REASON = 0x08, SCRATCH = 0x0c };
enum { ENABLE = BIT(30), PAUSES = 7 << 24, TIME = 0xffffff };
enum { BY_TIMER = 1, BY_FORCE = 2, SCRATCHES = 8 };

#define TRIGGER BIT(31)

static const struct reg registers[] = {
    {"CTRL", CTRL, .stored = ENABLE | PAUSES, .strobes = TRIGGER, .status = TIME, .reset = PAUSES,
     .flags = IS_COUNTER},
    {"LOAD", LOAD, .strobes = TIME},
    {"REASON", REASON, .status = 3},
    {"SCRATCH%u", SCRATCH, .stored = UINT32_MAX, .count = SCRATCHES, .stride = 4},
    {0},
};

static struct clock counter = {.name = "the watchdog"}; /* counts up from the last load */
static uint32_t loaded;
static struct culprit feeder;
static uint32_t reason, scratch[SCRATCHES];

static void bite(void *context)
{
    (void)context;
    culprit = feeder;
    reason = BY_TIMER;
    psm_request_reset();
}

static struct alarm expiry = {.ring = bite};

static uint32_t read(struct block *self, uint32_t offset)
{
    return REG(self, offset) | (offset == CTRL ? loaded - (uint32_t)clock_count(&counter) : 0);
}

static void write(struct block *self, uint32_t offset, uint32_t data, uint32_t old)
{
    (void)old;
    if (offset >= SCRATCH) {
        scratch[(offset - SCRATCH) / 4] = REG(self, offset);
        board_see_scratch(scratch[0], scratch[1]);
        return;
    }
    feeder = culprit;
    if (offset == LOAD) {
        loaded = data;
        clock_set_count(&counter, 0);
    } else if (data & TRIGGER) {
        reason = BY_FORCE;
        psm_request_reset();
    }
    bool runs = REG(self, CTRL) & ENABLE;
    if (runs && !ticks[TICK_WATCHDOG].hz)
        refuse("the watchdog is enabled, but its generator in TICKS is not running");
    clock_derive(&counter, &ticks[TICK_WATCHDOG], runs, 1);
    if (runs)
        alarm_at_count(&expiry, &counter, loaded);
    else
        alarm_cancel(&expiry);
}

static void reset(struct block *self)
{
    alarm_cancel(&expiry);
    clock_derive(&counter, NULL, 0, 0);
    clock_set_count(&counter, 0);
    loaded = 0;
    REG(self, REASON) = reason;
    for (unsigned i = 0; i < SCRATCHES; i++)
        REG(self, SCRATCH + 4 * i) = scratch[i];
}

struct block watchdog_block = {"WATCHDOG",     0x400d8000,   registers,
                               .reset = reset, .read = read, .write = write};
