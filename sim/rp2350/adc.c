/* The ADC (data sheet 12.4), as an ideal converter for 0 to 3.3 V, on a chip at 27 degrees. */
#include "board.h"
#include "rp2350.h"

enum { CS = 0x00, RESULT = 0x04, FCS = 0x08, FIFO = 0x0c, DIV = 0x10 };
enum { INTR = 0x14, INTE = 0x18, INTF = 0x1c, INTS = 0x20 };
enum { EN = 1, TS_EN = 2, START_ONCE = 4, START_MANY = 8, READY = BIT(8), AINSEL = 0xf << 12 };
enum { SHIFT = 2, DREQ_EN = 8, EMPTY = BIT(8), FULL = BIT(9), UNDER = BIT(10), OVER = BIT(11) };
enum { DEPTH = 8, FIRST_PIN = 26, SENSOR = 4, CHANNELS = 5, CODES = 4096 };
enum { CONVERSION_CYCLES = 96, POWER_UP_CYCLES = 16 };

static const double reference_volts = 3.3, sensor_volts = 0.706;

static const struct reg registers[] = {
    {"CS", CS, .stored = 0x1fff00b, .strobes = START_ONCE | BIT(10), .status = READY | BIT(9)},
    {"RESULT", RESULT, .status = 0xfff},
    {"FCS", FCS, .stored = 0xf00000f, .strobes = UNDER | OVER, .status = 0xf0300},
    {"FIFO", FIFO, .status = 0x8fff, .flags = IS_DATA},
    {"DIV", DIV, .stored = 0xffffff},
    {"INTR", INTR, .status = 1},
    {"INTE", INTE, .stored = 1},
    {"INTF", INTF, .stored = 1},
    {"INTS", INTS, .status = 1},
    {0},
};

static void power_up(void *context);
static void complete(void *context);
static void pace(void *context);

static struct alarm powered = {.ring = power_up}, converted = {.ring = complete};
static struct alarm paced = {.ring = pace};
static struct fifo fifo;
static uint32_t sample, pace_fraction;
static struct culprit starter;

static void update(struct block *self)
{
    uint32_t *control = &REG(self, FCS), threshold = FIELD(*control, 24, 4);
    bool is_ready = REG(self, CS) & EN && !powered.is_set && !converted.is_set;
    REG(self, CS) = (REG(self, CS) & ~READY) | (is_ready ? READY : 0);
    *control = (*control & ~0xf0300u) | fifo.level << 16 | (fifo.level ? 0 : EMPTY) |
               (fifo.level == DEPTH ? FULL : 0);
    REG(self, INTR) = fifo.level >= threshold && *control & EN;
    REG(self, INTS) = (REG(self, INTR) & REG(self, INTE)) | REG(self, INTF);
    irq_set(IRQ_ADC, REG(self, INTS));
    dma_request(DREQ_ADC, *control & DREQ_EN && fifo.level && fifo.level >= threshold);
    converted.is_passive = paced.is_passive =
        REG(self, CS) & START_MANY && (!(*control & EN) || *control & OVER);
}

static void convert(struct block *self)
{
    unsigned channel = FIELD(REG(self, CS), 12, 4);
    culprit = starter;
    if (clk_adc.hz != 48 * MHZ)
        refuse("clk_adc runs at %g MHz, and the ADC needs 48", (double)clk_adc.hz / MHZ);
    if (channel >= CHANNELS || FIELD(REG(self, CS), 16, 9) >> CHANNELS)
        refuse("the Pico 2's package has the channels 0 to 4");
    if (channel == SENSOR && !(REG(self, CS) & TS_EN))
        refuse("the temperature sensor is read while TS_EN is clear");
    if (channel != SENSOR)
        pads_require_analog(FIRST_PIN + channel);
    double volts = channel == SENSOR ? sensor_volts : board_volts(FIRST_PIN + channel);
    double code = volts / reference_volts * CODES + 0.5;
    sample = code >= CODES ? CODES - 1 : code > 0 ? (uint32_t)code : 0;
    alarm_after(&converted, &clk_adc, CONVERSION_CYCLES);
}

static void choose_next_channel(struct block *self)
{
    uint32_t robin = FIELD(REG(self, CS), 16, CHANNELS), channel = FIELD(REG(self, CS), 12, 4);
    if (!robin)
        return;
    do
        channel = (channel + 1) % CHANNELS;
    while (!(robin & BIT(channel)));
    REG(self, CS) = (REG(self, CS) & ~AINSEL) | channel << 12;
}

static void complete(void *context)
{
    (void)context;
    struct block *self = &adc_block;
    REG(self, RESULT) = sample;
    if (REG(self, FCS) & EN && fifo.level == DEPTH)
        REG(self, FCS) |= OVER;
    else if (REG(self, FCS) & EN)
        fifo_push(&fifo, REG(self, FCS) & SHIFT ? sample >> 4 : sample);
    choose_next_channel(self);
    if (REG(self, CS) & START_MANY && !paced.is_set)
        convert(self);
    update(self);
}

static void pace(void *context)
{
    (void)context;
    struct block *self = &adc_block;
    if (!converted.is_set)
        convert(self);
    pace_fraction = pace_fraction % 256 + REG(self, DIV);
    if (REG(self, DIV) >> 8)
        alarm_after(&paced, &clk_adc, 1 + pace_fraction / 256);
    update(self);
}

static void power_up(void *context)
{
    if (REG(&adc_block, CS) & START_MANY)
        pace(context);
    update(&adc_block);
}

static void write_control(struct block *self, uint32_t data, uint32_t old)
{
    uint32_t control = REG(self, CS);
    if (data & START_ONCE && !(old & READY && control & EN))
        refuse("START_ONCE is lost, as the ADC is not READY");
    starter = culprit;
    if (!(control & EN)) {
        alarm_cancel(&powered);
        alarm_cancel(&converted);
    } else if (!(old & EN)) {
        alarm_after(&powered, &clk_adc, POWER_UP_CYCLES);
    } else if (control & ~old & START_MANY && !powered.is_set) {
        pace(NULL);
    } else if (data & START_ONCE) {
        convert(self);
    }
    if ((control & (EN | START_MANY)) != (EN | START_MANY))
        alarm_cancel(&paced);
}

static uint32_t read(struct block *self, uint32_t offset)
{
    if (offset != FIFO)
        return REG(self, offset);
    if (!fifo.level)
        refuse("it is read while it is empty");
    uint32_t value = fifo_pop(&fifo);
    update(self);
    return value;
}

static void write(struct block *self, uint32_t offset, uint32_t data, uint32_t old)
{
    if (offset == CS)
        write_control(self, data, old);
    else if (offset == FCS)
        REG(self, FCS) &= ~data;
    update(self);
}

static void reset(struct block *self)
{
    fifo.level = 0;
    write_control(self, 0, 0);
    update(self);
}

static const char *explain_wait(struct block *self, uint32_t offset)
{
    (void)offset;
    return REG(self, CS) & EN ? NULL : "the ADC is not enabled";
}

struct block adc_block = {"ADC", 0x400a0000, registers, RESET_ADC, &clk_adc,
                          false, reset,      read,      write,     .explain_wait = explain_wait};
