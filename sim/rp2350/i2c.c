/* The two I2C controllers (data sheet 12.2): as the only master, with 7-bit addresses, an edge at a
 * time. Each command is a short list of steps, and each step a few changes of SDA and SCL. */
#include "rp2350.h"

enum { CON = 0x00, TAR = 0x04, SAR = 0x08, DATA_CMD = 0x10, SS_HCNT = 0x14, SS_LCNT = 0x18 };
enum { FS_HCNT = 0x1c, FS_LCNT = 0x20, INTR_STAT = 0x2c, INTR_MASK = 0x30, RAW_INTR = 0x34 };
enum { RX_TL = 0x38, TX_TL = 0x3c, CLR_INTR = 0x40, CLR_FIRST = 0x44, CLR_LAST = 0x68 };
enum { ENABLE = 0x6c, STATUS = 0x70, TXFLR = 0x74, RXFLR = 0x78, SDA_HOLD = 0x7c };
enum { ABRT_SOURCE = 0x80, DMA_CR = 0x88, DMA_TDLR = 0x8c, DMA_RDLR = 0x90, SDA_SETUP = 0x94 };
enum { ENABLE_STATUS = 0x9c, SPKLEN = 0xa0 };
enum { MASTER = 1, TEN_BITS = BIT(4), RESTART_EN = BIT(5), NO_SLAVE = BIT(6) };
enum { TX_EMPTY_CTRL = BIT(8), HOLD_IF_FULL = BIT(9), SPECIAL = BIT(11), STANDARD_SPEED = 1 };
enum { CMD_READ = BIT(8), CMD_STOP = BIT(9), CMD_RESTART = BIT(10) };
enum { RX_UNDER = 1, RX_OVER = 2, RX_FULL = 4, TX_OVER = 8, TX_EMPTY = 16, RD_REQ = 32 };
enum { TX_ABRT = 64, RX_DONE = 128, ACTIVITY = 256, STOP_DET = 512, START_DET = 1024 };
enum { GEN_CALL = 2048, ENABLED = 1, ABORT = 2, CMD_BLOCK = 4, RDMAE = 1, TDMAE = 2, DEPTH = 16 };
enum { ADDRESS_NOACK = BIT(0), DATA_NOACK = BIT(3), ARB_LOST = BIT(12), USER_ABORT = BIT(16) };
enum { SDA_PINS = 0x11111111, STRETCH_CYCLES = 64 /* between looks at a stretched clock */ };

#define CLEARS(name, offset)                                  \
    {                                                         \
        "IC_CLR_" name, offset, .status = 1, .flags = IS_DATA \
    }

static const struct reg registers[] = {
    {"IC_CON", CON, .stored = 0x3ff, .status = BIT(10), .reset = 0x65},
    {"IC_TAR", TAR, .stored = 0xfff, .reset = 0x55},
    {"IC_SAR", SAR, .stored = 0x3ff, .reset = 0x55},
    {"IC_DATA_CMD", DATA_CMD, .strobes = 0x7ff, .status = BIT(11), .flags = IS_DATA},
    {"IC_SS_SCL_HCNT", SS_HCNT, .stored = 0xffff, .reset = 0x28},
    {"IC_SS_SCL_LCNT", SS_LCNT, .stored = 0xffff, .reset = 0x2f},
    {"IC_FS_SCL_HCNT", FS_HCNT, .stored = 0xffff, .reset = 0x06},
    {"IC_FS_SCL_LCNT", FS_LCNT, .stored = 0xffff, .reset = 0x0d},
    {"IC_INTR_STAT", INTR_STAT, .status = 0x1fff},
    {"IC_INTR_MASK", INTR_MASK, .stored = 0x1fff, .reset = 0x8ff},
    {"IC_RAW_INTR_STAT", RAW_INTR, .status = 0x1fff},
    {"IC_RX_TL", RX_TL, .stored = 0xff},
    {"IC_TX_TL", TX_TL, .stored = 0xff},
    CLEARS("INTR", CLR_INTR),
    CLEARS("RX_UNDER", 0x44),
    CLEARS("RX_OVER", 0x48),
    CLEARS("TX_OVER", 0x4c),
    CLEARS("RD_REQ", 0x50),
    CLEARS("TX_ABRT", 0x54),
    CLEARS("RX_DONE", 0x58),
    CLEARS("ACTIVITY", 0x5c),
    CLEARS("STOP_DET", 0x60),
    CLEARS("START_DET", 0x64),
    CLEARS("GEN_CALL", 0x68),
    {"IC_ENABLE", ENABLE, .stored = 7},
    {"IC_STATUS", STATUS, .status = 0x7f},
    {"IC_TXFLR", TXFLR, .status = 0x1f},
    {"IC_RXFLR", RXFLR, .status = 0x1f},
    {"IC_SDA_HOLD", SDA_HOLD, .stored = 0xffffff, .reset = 1},
    {"IC_TX_ABRT_SOURCE", ABRT_SOURCE, .status = 0xff81ffff},
    {"IC_DMA_CR", DMA_CR, .stored = 3},
    {"IC_DMA_TDLR", DMA_TDLR, .stored = 0xf},
    {"IC_DMA_RDLR", DMA_RDLR, .stored = 0xf},
    {"IC_SDA_SETUP", SDA_SETUP, .stored = 0xff, .reset = 0x64},
    {"IC_ENABLE_STATUS", ENABLE_STATUS, .status = 7},
    {"IC_FS_SPKLEN", SPKLEN, .stored = 0xff, .reset = 7},
    {0},
};

/* What a read of each register from CLR_FIRST on clears. */
static const uint32_t cleared[] = {RX_UNDER, RX_OVER,  TX_OVER,  RD_REQ,    TX_ABRT,
                                   RX_DONE,  ACTIVITY, STOP_DET, START_DET, GEN_CALL};

enum step { IDLE, START, ADDRESS, DATA, ANSWER, BETWEEN, STOP };

static struct i2c {
    struct fifo tx, rx;
    enum step step;
    enum { SET_SDA, RELEASE_SCL, AWAIT_SCL, END_HIGH, END_HOLD } phase; /* of a clock pulse */
    uint32_t command, out, in, abort_reason;
    unsigned bits_left;
    bool pulls_sda, pulls_scl;
    struct alarm edge;
    struct culprit writer;
} i2cs[2];

static struct i2c *state_of(const struct block *self)
{
    return &i2cs[self - i2c_blocks];
}

static uint32_t pins_of(const struct block *self, bool is_scl)
{
    return (uint32_t)SDA_PINS << (2 * (self - i2c_blocks) + is_scl);
}

static uint32_t count_of(const struct block *self, bool is_low)
{
    bool is_standard = FIELD(REG(self, CON), 1, 2) == STANDARD_SPEED;
    return REG(self, (is_standard ? SS_HCNT : FS_HCNT) + 4 * is_low);
}

static void drive(const struct block *self)
{
    const struct i2c *i2c = state_of(self);
    uint32_t sda = pins_of(self, false), scl = pins_of(self, true);
    io_drive(FUNCTION_I2C, sda | scl, 0, (i2c->pulls_sda ? sda : 0) | (i2c->pulls_scl ? scl : 0));
}

static void update(struct block *self)
{
    const struct i2c *i2c = state_of(self);
    unsigned index = (unsigned)(self - i2c_blocks);
    bool is_active = i2c->step != IDLE, is_on = REG(self, ENABLE) & ENABLED || is_active;
    bool is_shifting = i2c->step >= START && i2c->step <= DATA && REG(self, CON) & TX_EMPTY_CTRL;
    uint32_t *raw = &REG(self, RAW_INTR), dma = is_on ? REG(self, DMA_CR) : 0;
    *raw = (*raw & ~(RX_FULL | TX_EMPTY)) | (is_active ? ACTIVITY : 0) |
           (i2c->rx.level > REG(self, RX_TL) || i2c->rx.level == DEPTH ? RX_FULL : 0) |
           (is_on && i2c->tx.level <= REG(self, TX_TL) && !is_shifting ? TX_EMPTY : 0);
    REG(self, INTR_STAT) = *raw & REG(self, INTR_MASK);
    REG(self, STATUS) = (is_active ? 0x21 : 0) | (i2c->tx.level < DEPTH) << 1 |
                        !i2c->tx.level << 2 | !!i2c->rx.level << 3 | (i2c->rx.level == DEPTH) << 4;
    REG(self, TXFLR) = i2c->tx.level;
    REG(self, RXFLR) = i2c->rx.level;
    REG(self, ENABLE_STATUS) = is_on;
    irq_set(IRQ_I2C0 + index, REG(self, INTR_STAT));
    dma_request(DREQ_I2C0 + 2 * index, dma & TDMAE && i2c->tx.level <= REG(self, DMA_TDLR));
    dma_request(DREQ_I2C0 + 2 * index + 1, dma & RDMAE && i2c->rx.level > REG(self, DMA_RDLR));
}

static void check_settings(const struct block *self)
{
    uint32_t spike = REG(self, SPKLEN), low = count_of(self, true), high = count_of(self, false);
    if ((REG(self, CON) & (MASTER | NO_SLAVE | TEN_BITS)) != (MASTER | NO_SLAVE) ||
        REG(self, TAR) & SPECIAL)
        refuse("the model has only a master, with addresses of 7 bits");
    if (!spike || low <= spike + 7 || high <= spike + 5)
        refuse("LCNT must exceed IC_FS_SPKLEN by more than 7, and HCNT by more than 5");
    if (FIELD(REG(self, SDA_HOLD), 0, 16) > low - 2)
        refuse("IC_SDA_HOLD is longer than the low half of the clock allows");
    if (clk_sys.hz / (low + high + spike + 8) > MHZ)
        refuse("SCL would run above 1 MHz");
    for (int is_scl = 0; is_scl < 2; is_scl++) {
        const char *what = is_scl ? "the I2C's SCL" : "the I2C's SDA";
        uint32_t pins = io_selected(FUNCTION_I2C, pins_of(self, is_scl));
        if (!pins)
            refuse("no pin has %s as its function", what);
        pads_require_output(pins, what);
        pads_require_input(pins, what);
    }
}

/* A step sends `bits` from the top of `out`. Starts and stops are one pulse, with SDA high or low.
 */
static void begin(struct block *self, enum step step, uint32_t out, unsigned bits)
{
    struct i2c *i2c = state_of(self);
    i2c->step = step;
    i2c->phase = SET_SDA;
    i2c->out = out;
    i2c->bits_left = bits;
    alarm_after(&i2c->edge, &clk_sys, FIELD(REG(self, SDA_HOLD), 0, 16));
}

static void begin_data(struct block *self)
{
    uint32_t command = state_of(self)->command;
    if (command & CMD_READ)
        begin(self, DATA, 0xff, 8);
    else
        begin(self, DATA, (command & 0xff) << 1 | 1, 9);
}

static void report_abort(struct block *self)
{
    struct i2c *i2c = state_of(self);
    REG(self, ABRT_SOURCE) |= i2c->abort_reason | i2c->tx.level << 23;
    REG(self, RAW_INTR) |= TX_ABRT;
    i2c->tx.level = i2c->rx.level = i2c->abort_reason = 0;
}

static void give_up(struct block *self, uint32_t reason)
{
    state_of(self)->abort_reason = reason;
    report_abort(self);
    begin(self, STOP, 0, 1);
}

static bool must_end(const struct block *self)
{
    return (REG(self, ENABLE) & (ENABLED | ABORT)) != ENABLED;
}

static bool needs_restart(const struct i2c *i2c)
{
    uint32_t next = fifo_peek(&i2c->tx);
    return next & CMD_RESTART || (next ^ i2c->command) & CMD_READ;
}

/* A byte that was read gets its answer only once the next command says whether it is the last. */
static void answer(struct block *self)
{
    struct i2c *i2c = state_of(self);
    bool is_last = i2c->command & CMD_STOP || must_end(self);
    if (is_last || i2c->tx.level)
        begin(self, ANSWER, is_last || needs_restart(i2c), 1);
}

/* Takes the next step, if the controller is waiting for one and can. */
static void proceed(struct block *self)
{
    struct i2c *i2c = state_of(self);
    bool is_held = i2c->rx.level == DEPTH && REG(self, CON) & HOLD_IF_FULL;
    if (i2c->edge.is_set)
        return;
    if (i2c->step == ANSWER) {
        answer(self);
    } else if (i2c->step == BETWEEN && (must_end(self) || i2c->command & CMD_STOP)) {
        begin(self, STOP, 0, 1);
    } else if (i2c->step == IDLE && REG(self, ENABLE) & ABORT) {
        REG(self, ENABLE) &= ~ABORT;
        i2c->abort_reason = USER_ABORT;
        report_abort(self);
    } else if (i2c->tx.level && !is_held && !(REG(self, ENABLE) & CMD_BLOCK)) {
        bool starts = i2c->step == IDLE || needs_restart(i2c);
        if (starts && i2c->step != IDLE && !(REG(self, CON) & RESTART_EN)) {
            begin(self, STOP, 0, 1);
            return;
        }
        culprit = i2c->writer;
        check_settings(self);
        i2c->command = fifo_pop(&i2c->tx);
        if (starts)
            begin(self, START, 1, 1);
        else
            begin_data(self);
    }
}

static void end_step(struct block *self)
{
    struct i2c *i2c = state_of(self);
    bool reads = i2c->command & CMD_READ, is_refused = i2c->in & 1;
    if (i2c->step == START) {
        REG(self, RAW_INTR) |= START_DET;
        begin(self, ADDRESS, FIELD(REG(self, TAR), 0, 7) << 2 | (uint32_t)reads << 1 | 1, 9);
    } else if (i2c->step == STOP) {
        REG(self, RAW_INTR) |= STOP_DET;
        i2c->step = IDLE;
    } else if (i2c->step == DATA && reads) {
        if (i2c->rx.level == DEPTH)
            REG(self, RAW_INTR) |= RX_OVER;
        else if (REG(self, ENABLE) & ENABLED)
            fifo_push(&i2c->rx, i2c->in & 0xff);
        i2c->step = ANSWER;
    } else if (i2c->step != ANSWER && is_refused) {
        give_up(self, i2c->step == ADDRESS ? ADDRESS_NOACK : DATA_NOACK);
    } else if (i2c->step == ADDRESS) {
        begin_data(self);
    } else {
        i2c->step = BETWEEN;
    }
    proceed(self);
    update(self);
}

static void lose_arbitration(struct block *self)
{
    struct i2c *i2c = state_of(self);
    i2c->abort_reason = ARB_LOST;
    report_abort(self);
    i2c->step = IDLE;
    update(self);
}

static void end_pulse(struct block *self)
{
    struct i2c *i2c = state_of(self);
    i2c->pulls_scl = i2c->step != STOP;
    drive(self);
    if (--i2c->bits_left)
        begin(self, i2c->step, i2c->out, i2c->bits_left);
    else
        end_step(self);
}

static void make_edge(void *context)
{
    struct block *self = context;
    struct i2c *i2c = state_of(self);
    uint32_t wait = count_of(self, false) + REG(self, SPKLEN) + 7;
    bool sda = io_sense(FUNCTION_I2C, pins_of(self, false));
    bool is_own_bit = i2c->bits_left > 1 && (i2c->step == ADDRESS || !(i2c->command & CMD_READ));
    if (i2c->phase == SET_SDA) {
        i2c->pulls_sda = !(i2c->out >> (i2c->bits_left - 1) & 1);
        i2c->phase = RELEASE_SCL;
        wait = count_of(self, true) + 1 - FIELD(REG(self, SDA_HOLD), 0, 16);
    } else if (i2c->phase <= AWAIT_SCL) {
        i2c->pulls_scl = false;
        drive(self);
        i2c->phase = io_sense(FUNCTION_I2C, pins_of(self, true)) ? END_HIGH : AWAIT_SCL;
        wait = i2c->phase == END_HIGH ? wait : STRETCH_CYCLES;
    } else if (i2c->phase == END_HIGH && (i2c->step == START || i2c->step == STOP)) {
        i2c->pulls_sda = i2c->step == START;
        i2c->phase = END_HOLD;
    } else if (is_own_bit && !i2c->pulls_sda && !sda) {
        lose_arbitration(self);
        return;
    } else {
        i2c->in = i2c->in << 1 | sda;
        end_pulse(self);
        return;
    }
    drive(self);
    alarm_after(&i2c->edge, &clk_sys, wait);
}

static uint32_t read(struct block *self, uint32_t offset)
{
    struct i2c *i2c = state_of(self);
    uint32_t value = REG(self, offset);
    if (offset == DATA_CMD) {
        if (!i2c->rx.level)
            refuse("it is read while the receiver is empty");
        value = fifo_pop(&i2c->rx);
    } else if (offset >= CLR_INTR && offset <= CLR_LAST) {
        uint32_t flags = offset == CLR_INTR ? UINT32_MAX : cleared[(offset - CLR_FIRST) / 4];
        value = (REG(self, RAW_INTR) & flags) != 0;
        REG(self, RAW_INTR) &= ~flags;
        if (flags & TX_ABRT)
            REG(self, ABRT_SOURCE) = 0;
    } else {
        return value;
    }
    proceed(self);
    update(self);
    return value;
}

static void write(struct block *self, uint32_t offset, uint32_t data, uint32_t old)
{
    struct i2c *i2c = state_of(self);
    bool is_setting = (offset <= FS_LCNT && offset != DATA_CMD) || offset == SDA_HOLD ||
                      offset == SDA_SETUP || offset == SPKLEN;
    if (is_setting && REG(self, ENABLE) & ENABLED && REG(self, offset) != old)
        refuse("the chip ignores this write while IC_ENABLE is set");
    if (offset == DATA_CMD) {
        if (!(REG(self, ENABLE) & ENABLED) || i2c->tx.level == DEPTH)
            refuse("the command is lost, as %s",
                   i2c->tx.level ? "the transmitter is full" : "IC_ENABLE is clear");
        if (!(REG(self, RAW_INTR) & TX_ABRT))
            fifo_push(&i2c->tx, data);
        i2c->writer = culprit;
    } else if (offset == ENABLE) {
        REG(self, ENABLE) =
            old & ENABLED ? REG(self, ENABLE) | (old & ABORT) : REG(self, ENABLE) & ~ABORT;
        if (!(REG(self, ENABLE) & ENABLED))
            i2c->tx.level = i2c->rx.level = 0;
    }
    proceed(self);
    update(self);
}

static void reset(struct block *self)
{
    alarm_cancel(&state_of(self)->edge);
    *state_of(self) = (struct i2c){.edge = {make_edge, .context = self}};
    drive(self);
    update(self);
}

struct block i2c_blocks[2] = {
    {"I2C0", 0x40090000, registers, RESET_I2C0, NULL, true, reset, read, .write = write},
    {"I2C1", 0x40098000, registers, RESET_I2C1, NULL, true, reset, read, .write = write},
};
