/* The two system timers (data sheet 12.8), each with four alarms. */
#include "rp2350.h"

enum { TIMEHW = 0x00, TIMELW = 0x04, TIMEHR = 0x08, TIMELR = 0x0c, ALARM = 0x10, ARMED = 0x20 };
enum { TIMERAWH = 0x24, TIMERAWL = 0x28, DBGPAUSE = 0x2c, PAUSE = 0x30, SOURCE = 0x38 };
enum { INTR = 0x3c, INTE = 0x40, INTF = 0x44, INTS = 0x48, ALARMS = 4, ALL = 0xf };

static const struct reg registers[] = {
    {"TIMEHW", TIMEHW, .stored = UINT32_MAX},
    {"TIMELW", TIMELW, .stored = UINT32_MAX},
    {"TIMEHR", TIMEHR, .status = UINT32_MAX, .flags = IS_COUNTER},
    {"TIMELR", TIMELR, .status = UINT32_MAX, .flags = IS_COUNTER},
    {"ALARM%u", ALARM, .stored = UINT32_MAX, .count = ALARMS, .stride = 4},
    {"ARMED", ARMED, .strobes = ALL},
    {"TIMERAWH", TIMERAWH, .status = UINT32_MAX, .flags = IS_COUNTER},
    {"TIMERAWL", TIMERAWL, .status = UINT32_MAX, .flags = IS_COUNTER},
    {"DBGPAUSE", DBGPAUSE, .stored = 6, .status = 1, .reset = 7},
    {"PAUSE", PAUSE, .stored = 1},
    {"SOURCE", SOURCE, .stored = 1},
    {"INTR", INTR, .strobes = ALL},
    {"INTE", INTE, .stored = ALL},
    {"INTF", INTF, .stored = ALL},
    {"INTS", INTS, .status = ALL},
    {0},
};

static struct clock counters[2];
static struct alarm alarms[2][ALARMS];

static void update(struct block *self)
{
    unsigned index = (unsigned)(self - timer_blocks);
    REG(self, INTS) = (REG(self, INTR) & REG(self, INTE)) | REG(self, INTF);
    for (unsigned i = 0; i < ALARMS; i++) {
        irq_set(IRQ_TIMER0 + ALARMS * index + i, REG(self, INTS) & BIT(i));
        if (!(REG(self, ARMED) & BIT(i)))
            alarm_cancel(&alarms[index][i]);
    }
    clock_derive(&counters[index], REG(self, SOURCE) ? &clk_sys : &ticks[TICK_TIMER0 + index],
                 !REG(self, PAUSE), 1);
}

static void ring(void *context)
{
    struct block *self = context;
    for (unsigned i = 0; i < ALARMS; i++) {
        if (REG(self, ARMED) & BIT(i) && !alarms[self - timer_blocks][i].is_set) {
            REG(self, ARMED) &= ~BIT(i);
            REG(self, INTR) |= BIT(i);
        }
    }
    update(self);
}

/* An alarm compares the low 32 bits for equality, so one that has just passed waits a whole lap. */
static void arm(struct block *self, unsigned number)
{
    struct clock *counter = &counters[self - timer_blocks];
    struct alarm *alarm = &alarms[self - timer_blocks][number];
    alarm->ring = ring;
    alarm->context = self;
    alarm_after(alarm, counter, REG(self, ALARM + 4 * number) - (uint32_t)clock_count(counter));
}

static void require_tick(const struct block *self)
{
    if (!REG(self, PAUSE) && !counters[self - timer_blocks].hz)
        refuse("the timer stands still, as its generator in TICKS is not running");
}

static uint32_t read(struct block *self, uint32_t offset)
{
    if (offset != TIMELR && offset != TIMERAWL && offset != TIMERAWH)
        return REG(self, offset);
    require_tick(self);
    uint64_t count = clock_count(&counters[self - timer_blocks]);
    if (offset == TIMELR)
        REG(self, TIMEHR) = (uint32_t)(count >> 32);
    return (uint32_t)(offset == TIMERAWH ? count >> 32 : count);
}

static void write(struct block *self, uint32_t offset, uint32_t data, uint32_t old)
{
    (void)old;
    if (offset == ARMED || offset == INTR) {
        REG(self, offset) &= ~data;
    } else if (offset >= ALARM && offset < ARMED) {
        require_tick(self);
        REG(self, ARMED) |= BIT((offset - ALARM) / 4);
        arm(self, (offset - ALARM) / 4);
    } else if (offset == TIMEHW) {
        clock_set_count(&counters[self - timer_blocks],
                        (uint64_t)REG(self, TIMEHW) << 32 | REG(self, TIMELW));
        for (unsigned i = 0; i < ALARMS; i++)
            arm(self, i); /* `update` cancels those that were not armed */
    }
    update(self);
}

static void reset(struct block *self)
{
    update(self);
    clock_set_count(&counters[self - timer_blocks], 0);
}

struct block timer_blocks[2] = {
    {"TIMER0", 0x400b0000, registers, RESET_TIMER0, .reset = reset, .read = read, .write = write},
    {"TIMER1", 0x400b8000, registers, RESET_TIMER1, .reset = reset, .read = read, .write = write},
};
