/* The PWM's twelve slices (data sheet 12.5), free-running, with an alarm for each edge and wrap. */
#include "hart.h"

enum { CSR = 0x00, DIV = 0x04, CTR = 0x08, CC = 0x0c, TOP = 0x10, STRIDE = 0x14, SLICES = 12 };
enum { EN = 0xf0, INTR = 0xf4, INTE = 0xf8, INTF = 0xfc, INTS = 0x100, IRQ_STRIDE = 12 };
enum { ENABLE = 1, PH_CORRECT = 2, A_INV = 4, DIVMODE = 0x30, PH_RET = 0x40, PH_ADV = 0x80 };
enum { ALL = 0xfff, SLICES_WITH_PINS = 8, ONE = 16 };

static const struct reg registers[] = {
    {"CH%u_CSR", CSR, .stored = 0x3f, .strobes = PH_RET | PH_ADV, .count = SLICES,
     .stride = STRIDE},
    {"CH%u_DIV", DIV, .stored = 0xfff, .reset = ONE, .count = SLICES, .stride = STRIDE},
    {"CH%u_CTR", CTR, .stored = 0xffff, .count = SLICES, .stride = STRIDE, .flags = IS_COUNTER},
    {"CH%u_CC", CC, .stored = UINT32_MAX, .count = SLICES, .stride = STRIDE},
    {"CH%u_TOP", TOP, .stored = 0xffff, .reset = 0xffff, .count = SLICES, .stride = STRIDE},
    {"EN", EN, .stored = ALL},
    {"INTR", INTR, .strobes = ALL},
    {"IRQ%u_INTE", INTE, .stored = ALL, .count = 2, .stride = IRQ_STRIDE},
    {"IRQ%u_INTF", INTF, .stored = ALL, .count = 2, .stride = IRQ_STRIDE},
    {"IRQ%u_INTS", INTS, .status = ALL, .count = 2, .stride = IRQ_STRIDE},
    {0},
};

/* Its clock's count, less `start`, is the place in the period: up to TOP, then down again in the
 * phase-correct mode. */
static struct slice {
    struct clock clock;
    uint64_t start;
    uint32_t top, compare; /* the copies that take the registers' values at a wrap */
    struct alarm event;
} slices[SLICES];

static uint32_t *own(const struct slice *slice, uint32_t offset)
{
    return &REG(&pwm_block, (slice - slices) * STRIDE + offset);
}

static uint32_t period_of(const struct slice *slice)
{
    return (slice->top + 1) * (*own(slice, CSR) & PH_CORRECT ? 2 : 1);
}

static uint32_t place_of(const struct slice *slice)
{
    return (uint32_t)(clock_count(&slice->clock) - slice->start);
}

static uint32_t counter_at(const struct slice *slice, uint32_t place)
{
    return place > slice->top && *own(slice, CSR) & PH_CORRECT ? period_of(slice) - 1 - place
                                                               : place;
}

static void update_interrupts(struct block *self)
{
    for (unsigned line = 0, at = 0; line < 2; line++, at += IRQ_STRIDE) {
        REG(self, INTS + at) = (REG(self, INTR) & REG(self, INTE + at)) | REG(self, INTF + at);
        irq_set(IRQ_PWM + line, REG(self, INTS + at));
    }
}

static void latch(struct slice *slice)
{
    slice->top = *own(slice, TOP);
    slice->compare = *own(slice, CC);
}

/* Sets the outputs, and the alarm for their next change. */
static void update(struct slice *slice)
{
    unsigned index = (unsigned)(slice - slices);
    uint32_t place = place_of(slice), next = period_of(slice), levels = 0;
    uint32_t pins = index < SLICES_WITH_PINS ? 0x00030003u << 2 * index : 0;
    for (unsigned side = 0; side < 2; side++) {
        uint32_t compare = FIELD(slice->compare, 16 * side, 16), rise = period_of(slice) - compare;
        if ((counter_at(slice, place) < compare) != ((*own(slice, CSR) & A_INV << side) != 0))
            levels |= 0x55555555u << side;
        if (compare > place && compare < next)
            next = compare;
        if (*own(slice, CSR) & PH_CORRECT && rise > place && rise < next)
            next = rise;
    }
    io_drive(FUNCTION_PWM, pins, levels, pins);
    if (*own(slice, CSR) & ENABLE)
        alarm_at_count(&slice->event, &slice->clock, slice->start + next);
    else
        alarm_cancel(&slice->event);
}

/* By its interrupt, by the DMA, or by a pin that a core awaits or polls. */
static bool may_wake(void *context)
{
    unsigned index = (unsigned)((struct slice *)context - slices);
    uint32_t enabled = REG(&pwm_block, INTE) | REG(&pwm_block, INTE + IRQ_STRIDE);
    return (enabled & ~REG(&pwm_block, INTR) & BIT(index)) || dma_listens_to(DREQ_PWM + index) ||
           io_has_interrupts() || harts[0].state == POLLING || harts[1].state == POLLING;
}

static void ring(void *context)
{
    struct slice *slice = context;
    if (place_of(slice) >= period_of(slice)) {
        slice->start += period_of(slice);
        latch(slice);
        REG(&pwm_block, INTR) |= BIT(slice - slices);
        update_interrupts(&pwm_block);
        dma_pulse(DREQ_PWM + (unsigned)(slice - slices));
    }
    update(slice);
}

/* A slice that stands still takes TOP and CC at once. */
static void configure(struct slice *slice)
{
    uint32_t control = *own(slice, CSR), divisor = *own(slice, DIV);
    if (control & DIVMODE)
        refuse("the model leaves out the modes that count pin B");
    if (!slice->clock.hz)
        latch(slice);
    if (control & ENABLE && place_of(slice) >= period_of(slice))
        refuse("the counter is above TOP, and would count through 65535 first: write CTR");
    clock_derive(&slice->clock, &clk_sys, control & ENABLE ? ONE : 0,
                 divisor < ONE ? divisor + 256 * ONE : divisor);
    uint32_t bit = BIT(slice - slices);
    REG(&pwm_block, EN) = (REG(&pwm_block, EN) & ~bit) | (control & ENABLE ? bit : 0);
    update(slice);
}

static uint32_t read(struct block *self, uint32_t offset)
{
    if (offset >= EN || offset % STRIDE != CTR)
        return REG(self, offset);
    return counter_at(&slices[offset / STRIDE], place_of(&slices[offset / STRIDE]));
}

static void write(struct block *self, uint32_t offset, uint32_t data, uint32_t old)
{
    (void)old;
    if (offset < EN) {
        struct slice *slice = &slices[offset / STRIDE];
        if (data)
            refuse("the model leaves out PH_ADV and PH_RET");
        if (offset % STRIDE == CTR)
            slice->start = clock_count(&slice->clock) - REG(self, offset);
        configure(slice);
        return;
    }
    REG(self, INTR) &= ~data;
    uint32_t enabled = REG(self, EN);
    for (struct slice *slice = slices; offset == EN && slice < slices + SLICES; slice++) {
        *own(slice, CSR) = (*own(slice, CSR) & ~ENABLE) | (enabled >> (slice - slices) & ENABLE);
        configure(slice);
    }
    update_interrupts(self);
}

static void reset(struct block *self)
{
    for (struct slice *slice = slices; slice < slices + SLICES; slice++) {
        alarm_cancel(&slice->event);
        slice->event = (struct alarm){ring, slice, .is_passive = true, .may_wake = may_wake};
        clock_derive(&slice->clock, NULL, 0, 0);
        slice->start = clock_count(&slice->clock);
        configure(slice);
    }
    update_interrupts(self);
}

struct block pwm_block = {"PWM",          0x400a8000,   registers,     RESET_PWM,
                          .reset = reset, .read = read, .write = write};
