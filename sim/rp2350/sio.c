/* The single-cycle IO (data sheet 3.1): GPIO, the cores' FIFOs and doorbells, spinlocks, software
 * interrupts and the RISC-V timer. Some registers are each core's own, at one address. */
#include "board.h"
#include "hart.h"

enum { CPUID = 0x00, GPIO_IN = 0x04, GPIO_HI_IN = 0x08, GPIO_OUT = 0x10, GPIO_OE = 0x30 };
enum { FIFO_ST = 0x50, FIFO_WR = 0x54, FIFO_RD = 0x58, SPINLOCK_ST = 0x5c, SPINLOCK = 0x100 };
enum { BELL_OUT_SET = 0x180, BELL_OUT_CLR = 0x184, BELL_IN_SET = 0x188, BELL_IN_CLR = 0x18c };
enum { SOFTIRQ = 0x1a0, MTIME_CTRL = 0x1a4, MTIME = 0x1b0, MTIMEH = 0x1b4 };
enum { MTIMECMP = 0x1b8, MTIMECMPH = 0x1bc };
enum { SET = 8, CLR = 16, XOR = 24, GPIO_GROUP = 32 }; /* from GPIO_OUT or GPIO_OE */
enum { VLD = 1, RDY = 2, WOF = 4, ROE = 8, FIFO_DEPTH = 4, EN = 1, FULLSPEED = 2 };

#define GPIO(name, offset, bits)                                                        \
    {name, offset, .stored = (bits)}, {name "_SET", (offset) + SET, .strobes = (bits)}, \
        {name "_CLR", (offset) + CLR, .strobes = (bits)},                               \
    {                                                                                   \
        name "_XOR", (offset) + XOR, .strobes = (bits)                                  \
    }

static const struct reg registers[] = {
    {"CPUID", CPUID, .status = 1},
    {"GPIO_IN", GPIO_IN, .status = UINT32_MAX},
    {"GPIO_HI_IN", GPIO_HI_IN, .status = 0xff00ffff},
    GPIO("GPIO_OUT", GPIO_OUT, UINT32_MAX),
    GPIO("GPIO_HI_OUT", GPIO_OUT + 4, 0xff00ffff),
    GPIO("GPIO_OE", GPIO_OE, UINT32_MAX),
    GPIO("GPIO_HI_OE", GPIO_OE + 4, 0xff00ffff),
    {"FIFO_ST", FIFO_ST, .strobes = WOF | ROE, .status = VLD | RDY, .flags = IS_LENIENT},
    {"FIFO_WR", FIFO_WR, .strobes = UINT32_MAX},
    {"FIFO_RD", FIFO_RD, .status = UINT32_MAX, .flags = IS_DATA},
    {"SPINLOCK_ST", SPINLOCK_ST, .status = UINT32_MAX},
    {"SPINLOCK%u", SPINLOCK, .strobes = UINT32_MAX, .count = 32, .stride = 4, .flags = IS_DATA},
    {"DOORBELL_OUT_SET", BELL_OUT_SET, .strobes = 0xff},
    {"DOORBELL_OUT_CLR", BELL_OUT_CLR, .strobes = 0xff},
    {"DOORBELL_IN_SET", BELL_IN_SET, .strobes = 0xff},
    {"DOORBELL_IN_CLR", BELL_IN_CLR, .strobes = 0xff},
    {"RISCV_SOFTIRQ", SOFTIRQ, .strobes = 0x303},
    {"MTIME_CTRL", MTIME_CTRL, .stored = 0xf, .reset = 0xd},
    {"MTIME", MTIME, .stored = UINT32_MAX, .flags = IS_COUNTER},
    {"MTIMEH", MTIMEH, .stored = UINT32_MAX, .flags = IS_COUNTER},
    {"MTIMECMP", MTIMECMP, .stored = UINT32_MAX},
    {"MTIMECMPH", MTIMECMPH, .stored = UINT32_MAX},
    {0},
};

static struct clock mtime = {.name = "mtime"};
static uint32_t software_irqs;

static struct side {
    struct fifo incoming;
    uint32_t errors, doorbells;
    uint64_t mtimecmp;
    struct alarm due;
} sides[CORES];

static void update_mail(void)
{
    for (unsigned core = 0; core < CORES; core++) {
        irq_set_at(core, IRQ_SIO_FIFO, sides[core].incoming.level || sides[core].errors);
        irq_set_at(core, IRQ_SIO_BELL, sides[core].doorbells);
        hart_set_pending(&harts[core], SOFTWARE_IRQ, software_irqs & BIT(core));
    }
}

static void compare_time(void *context)
{
    struct side *side = context;
    bool is_due = clock_count(&mtime) >= side->mtimecmp;
    hart_set_pending(&harts[side - sides], TIMER_IRQ, is_due);
    irq_set_at((unsigned)(side - sides), IRQ_SIO_MTIMECMP, is_due);
    if (is_due)
        alarm_cancel(&side->due);
    else
        alarm_at_count(&side->due, &mtime, side->mtimecmp);
}

static void choose_time_base(struct block *self)
{
    uint32_t control = REG(self, MTIME_CTRL);
    clock_derive(&mtime, control & FULLSPEED ? &clk_sys : &ticks[TICK_RISCV], control & EN, 1);
}

bool sio_send(unsigned core, uint32_t word)
{
    if (sides[!core].incoming.level == FIFO_DEPTH)
        return false;
    fifo_push(&sides[!core].incoming, word);
    activity++;
    update_mail();
    return true;
}

bool sio_receive(unsigned core, uint32_t *word)
{
    if (!sides[core].incoming.level)
        return false;
    *word = fifo_pop(&sides[core].incoming);
    activity++;
    update_mail();
    return true;
}

static uint32_t read(struct block *self, uint32_t offset)
{
    unsigned core = (unsigned)culprit.core;
    struct side *own = &sides[core], *other = &sides[!core];
    uint32_t word = 0;
    if (offset >= SPINLOCK && offset < BELL_OUT_SET) {
        word = BIT((offset - SPINLOCK) / 4) & ~REG(self, SPINLOCK_ST);
        REG(self, SPINLOCK_ST) |= word;
        return word;
    }
    switch (offset) {
    case CPUID:
        return core;
    case GPIO_IN:
        return io_inputs();
    case FIFO_ST:
        return own->errors | (own->incoming.level ? VLD : 0) |
               (other->incoming.level < FIFO_DEPTH ? RDY : 0);
    case FIFO_RD:
        own->errors |= sio_receive(core, &word) ? 0 : ROE;
        update_mail();
        return word;
    case BELL_OUT_SET:
    case BELL_OUT_CLR:
        return other->doorbells;
    case BELL_IN_SET:
    case BELL_IN_CLR:
        return own->doorbells;
    case SOFTIRQ:
        return software_irqs << 8 | software_irqs;
    case MTIME:
    case MTIMEH:
        if (REG(self, MTIME_CTRL) & EN && !mtime.hz)
            refuse("it stands still: start the generator RISCV in TICKS, or set FULLSPEED");
        return (uint32_t)(clock_count(&mtime) >> (offset - MTIME) * 8);
    case MTIMECMP:
    case MTIMECMPH:
        return (uint32_t)(own->mtimecmp >> (offset - MTIMECMP) * 8);
    default:
        return REG(self, offset);
    }
}

static void write_gpio(struct block *self, uint32_t offset, uint32_t data)
{
    uint32_t alias = (offset - GPIO_OUT) % GPIO_GROUP & ~4u, *value = &REG(self, offset - alias);
    *value = alias == SET ? *value | data : alias == CLR ? *value & ~data : *value ^ data;
    io_drive(FUNCTION_SIO, ALL_PINS, REG(self, GPIO_OUT), REG(self, GPIO_OE));
}

static uint64_t with_half(uint64_t whole, uint32_t offset, uint64_t half)
{
    return offset % 8 ? half << 32 | (uint32_t)whole : whole >> 32 << 32 | half;
}

static void write_timer(struct block *self, uint32_t offset, struct side *own)
{
    if (offset == MTIME_CTRL)
        choose_time_base(self);
    else if (offset < MTIMECMP)
        clock_set_count(&mtime, with_half(clock_count(&mtime), offset, REG(self, offset)));
    else
        own->mtimecmp = with_half(own->mtimecmp, offset, REG(self, offset));
    if (mtime.hz && offset == MTIME_CTRL)
        board_start_time();
    for (unsigned core = 0; core < CORES; core++)
        compare_time(&sides[core]);
}

static void write(struct block *self, uint32_t offset, uint32_t data, uint32_t old)
{
    (void)old;
    unsigned core = (unsigned)culprit.core;
    struct side *own = &sides[core];
    uint32_t *doorbells = &sides[offset < BELL_IN_SET ? !core : core].doorbells;
    if (offset >= SPINLOCK) /* erratum E2: so does a write to any later register */
        REG(self, SPINLOCK_ST) &= ~BIT(offset / 4 % 32);
    if (offset < FIFO_ST)
        write_gpio(self, offset, data);
    else if (offset == FIFO_ST)
        own->errors = 0;
    else if (offset == FIFO_WR)
        own->errors |= sio_send(core, data) ? 0 : WOF;
    else if (offset == BELL_OUT_SET || offset == BELL_IN_SET)
        *doorbells |= data;
    else if (offset == BELL_OUT_CLR || offset == BELL_IN_CLR)
        *doorbells &= ~data;
    else if (offset == SOFTIRQ)
        software_irqs = (software_irqs & ~(data >> 8)) | (data & 3);
    else if (offset >= MTIME_CTRL)
        write_timer(self, offset, own);
    update_mail();
}

static void reset(struct block *self)
{
    choose_time_base(self);
    clock_set_count(&mtime, 0);
    for (struct side *side = sides; side < sides + CORES; side++) {
        alarm_cancel(&side->due);
        *side = (struct side){.mtimecmp = UINT64_MAX, .due = {compare_time, .context = side}};
        compare_time(side);
    }
    software_irqs = 0;
    update_mail();
    io_drive(FUNCTION_SIO, ALL_PINS, 0, 0);
}

struct block sio_block = {"SIO",          0xd0000000,   registers,
                          .reset = reset, .read = read, .write = write};
