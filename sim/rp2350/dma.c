/* The DMA's sixteen channels (data sheet 12.6). They take turns, with one transfer a cycle. */
#include "bus.h"
#include "rp2350.h"

enum field { READ_ADDR, WRITE_ADDR, TRANS_COUNT, CTRL, FIELDS };
enum { CHANNELS = 16, STRIDE = 0x40, ALL = 0xffff, IRQ_LINES = 4, IRQ_STRIDE = 0x10 };
enum { INTR = 0x400, INTE = 0x404, INTF = 0x408, INTS = 0x40c };
enum { MULTI_CHAN_TRIGGER = 0x450, CHAN_ABORT = 0x464, N_CHANNELS = 0x468 };
enum { DBG_CTDREQ = 0x800, DBG_TCR = 0x804 };
enum { EN = 1, HIGH_PRIORITY = 2, INCR_READ = 4, INCR_WRITE = 6, RING_SEL = BIT(12) };
enum { IRQ_QUIET = BIT(23), BSWAP = BIT(24), SNIFF_EN = BIT(25), BUSY = BIT(26) };
enum { WRITE_ERROR = BIT(29), READ_ERROR = BIT(30), ERRORS = WRITE_ERROR | READ_ERROR };
enum { NORMAL, TRIGGER_SELF, ENDLESS = 15, COUNT = 0x0fffffff };
enum { UNPACED = 63, MOST_CREDITS = 63, START_CYCLES = 4 };

#define AHB_ERROR BIT(31)

/* Each of a channel's four aliases has the fields in another order. The last one triggers. */
static const enum field aliases[STRIDE / 4] = {
    READ_ADDR, WRITE_ADDR,  TRANS_COUNT, CTRL,       CTRL, READ_ADDR,  WRITE_ADDR,  TRANS_COUNT,
    CTRL,      TRANS_COUNT, READ_ADDR,   WRITE_ADDR, CTRL, WRITE_ADDR, TRANS_COUNT, READ_ADDR,
};

#define WORD(name, offset)                                                              \
    {                                                                                   \
        "CH%u_" name, offset, .stored = UINT32_MAX, .count = CHANNELS, .stride = STRIDE \
    }
#define CONTROL(name, offset)                                                                      \
    {                                                                                              \
        "CH%u_" name, offset, .stored = 0x03ffffff, .strobes = ERRORS, .status = AHB_ERROR | BUSY, \
                              .count = CHANNELS, .stride = STRIDE                                  \
    }

static const struct reg registers[] = {
    WORD("READ_ADDR", 0x00),
    WORD("WRITE_ADDR", 0x04),
    WORD("TRANS_COUNT", 0x08),
    CONTROL("CTRL_TRIG", 0x0c),
    CONTROL("AL1_CTRL", 0x10),
    WORD("AL1_READ_ADDR", 0x14),
    WORD("AL1_WRITE_ADDR", 0x18),
    WORD("AL1_TRANS_COUNT_TRIG", 0x1c),
    CONTROL("AL2_CTRL", 0x20),
    WORD("AL2_TRANS_COUNT", 0x24),
    WORD("AL2_READ_ADDR", 0x28),
    WORD("AL2_WRITE_ADDR_TRIG", 0x2c),
    CONTROL("AL3_CTRL", 0x30),
    WORD("AL3_WRITE_ADDR", 0x34),
    WORD("AL3_TRANS_COUNT", 0x38),
    WORD("AL3_READ_ADDR_TRIG", 0x3c),
    {"INTR", INTR, .strobes = ALL, .flags = IS_LENIENT},
    {"INTE%u", INTE, .stored = ALL, .count = IRQ_LINES, .stride = IRQ_STRIDE},
    {"INTF%u", INTF, .stored = ALL, .count = IRQ_LINES, .stride = IRQ_STRIDE},
    {"INTS%u", INTS, .strobes = ALL, .count = IRQ_LINES, .stride = IRQ_STRIDE, .flags = IS_LENIENT},
    {"MULTI_CHAN_TRIGGER", MULTI_CHAN_TRIGGER, .strobes = ALL},
    {"CHAN_ABORT", CHAN_ABORT, .strobes = ALL},
    {"N_CHANNELS", N_CHANNELS, .status = 0x1f, .reset = CHANNELS},
    {"CH%u_DBG_CTDREQ", DBG_CTDREQ, .strobes = 0x3f, .count = CHANNELS, .stride = STRIDE},
    {"CH%u_DBG_TCR", DBG_TCR, .status = UINT32_MAX, .count = CHANNELS, .stride = STRIDE},
    {0},
};

static void transfer_next(void *context);

static struct channel {
    uint32_t fields[FIELDS]; /* TRANS_COUNT is the value to reload */
    uint32_t left, credits;
    struct culprit starter;
} channels[CHANNELS];

static uint32_t busy;
static uint64_t requests;
static unsigned last_served;
static struct alarm turn = {.ring = transfer_next};

static unsigned dreq_of(const struct channel *channel)
{
    return FIELD(channel->fields[CTRL], 17, 6);
}

static unsigned chained_to(const struct channel *channel)
{
    return FIELD(channel->fields[CTRL], 13, 4);
}

/* The aliases share their fields, so that a set or a clear through one sees the others' writes. */
static void publish(const struct channel *channel)
{
    for (unsigned i = 0; i < STRIDE / 4; i++)
        REG(&dma_block, (channel - channels) * STRIDE + 4 * i) = channel->fields[aliases[i]];
}

static void update_interrupts(struct block *self)
{
    for (unsigned line = 0, at = 0; line < IRQ_LINES; line++, at += IRQ_STRIDE) {
        REG(self, INTS + at) = (REG(self, INTR) & REG(self, INTE + at)) | REG(self, INTF + at);
        irq_set(IRQ_DMA + line, REG(self, INTS + at));
    }
}

static void raise_interrupt(const struct channel *channel)
{
    REG(&dma_block, INTR) |= BIT(channel - channels);
    update_interrupts(&dma_block);
}

static struct channel *next_ready(void)
{
    struct channel *found = NULL;
    for (unsigned i = 1; i <= CHANNELS && busy; i++) {
        struct channel *channel = &channels[(last_served + i) % CHANNELS];
        bool is_asked =
            channel->credits || (requests | UINT64_C(1) << UNPACED) >> dreq_of(channel) & 1;
        if (!(busy & BIT(channel - channels)) || !(channel->fields[CTRL] & EN) || !is_asked)
            continue;
        if (channel->fields[CTRL] & HIGH_PRIORITY)
            return channel;
        found = found ? found : channel;
    }
    return found;
}

static void schedule(unsigned cycles)
{
    if (!turn.is_set && next_ready())
        alarm_after(&turn, &clk_sys, cycles);
}

static void check_settings(const struct channel *channel)
{
    uint32_t control = channel->fields[CTRL], mode = channel->fields[TRANS_COUNT] >> 28;
    unsigned size = FIELD(control, 2, 2), dreq = dreq_of(channel);
    if (size == 3 || (mode > TRIGGER_SELF && mode != ENDLESS))
        refuse("DATA_SIZE or the count's MODE has a reserved value");
    if ((channel->fields[READ_ADDR] | channel->fields[WRITE_ADDR]) & (BIT(size) - 1))
        refuse("the addresses are not aligned to the transfer's %u bytes", BIT(size));
    if (control & SNIFF_EN || (dreq != UNPACED && (dreq < DREQ_SPI0 || dreq > DREQ_ADC)))
        refuse("the model leaves out the sniffer, and the requests other than 24 to 48 and 63");
    if (!(channel->fields[TRANS_COUNT] & COUNT) && chained_to(channel) != channel - channels)
        refuse("a transfer of no length may not chain (erratum E8)");
}

static void trigger(struct channel *channel)
{
    if (!(channel->fields[CTRL] & EN) || busy & BIT(channel - channels))
        return;
    check_settings(channel);
    channel->left = channel->fields[TRANS_COUNT] & COUNT;
    channel->starter = culprit;
    if (channel->fields[CTRL] & ERRORS)
        refuse("the channel is started before its bus error is cleared");
    if (channel->left)
        busy |= BIT(channel - channels);
    else if (!(channel->fields[CTRL] & IRQ_QUIET))
        raise_interrupt(channel);
    schedule(START_CYCLES);
}

static void advance(struct channel *channel, enum field field, unsigned bytes)
{
    uint32_t control = channel->fields[CTRL], *address = &channel->fields[field];
    unsigned mode = FIELD(control, field == READ_ADDR ? INCR_READ : INCR_WRITE, 2);
    unsigned ring = (field == WRITE_ADDR) == ((control & RING_SEL) != 0) ? FIELD(control, 8, 4) : 0;
    uint32_t step = mode == 3 ? -bytes : mode * bytes, moving = ring ? BIT(ring) - 1 : UINT32_MAX;
    *address = (*address & ~moving) | ((*address + step) & moving);
}

static void end_sequence(struct channel *channel)
{
    busy &= ~BIT(channel - channels);
    if (!(channel->fields[CTRL] & IRQ_QUIET))
        raise_interrupt(channel);
    if (chained_to(channel) != channel - channels)
        trigger(&channels[chained_to(channel)]);
    if (channel->fields[TRANS_COUNT] >> 28 == TRIGGER_SELF)
        trigger(channel);
}

/* Returns the error's flag, or 0. */
static uint32_t transfer(struct channel *channel)
{
    const uint32_t sio = 0xd;
    uint32_t from = channel->fields[READ_ADDR], to = channel->fields[WRITE_ADDR], value;
    unsigned bytes = BIT(FIELD(channel->fields[CTRL], 2, 2));
    bool is_steady;
    if (from >> 28 == sio || !bus_read(from, bytes, &value, &is_steady))
        return READ_ERROR;
    if (channel->fields[CTRL] & BSWAP)
        value = __builtin_bswap32(value) >> (32 - 8 * bytes);
    advance(channel, READ_ADDR, bytes);
    advance(channel, WRITE_ADDR, bytes);
    publish(channel);
    return to >> 28 == sio || !bus_write(MANAGER_DMA, to, bytes, value) ? WRITE_ERROR : 0;
}

static void transfer_next(void *context)
{
    (void)context;
    struct channel *channel = next_ready();
    if (!channel)
        return;
    last_served = (unsigned)(channel - channels);
    channel->credits -= channel->credits > 0;
    culprit = channel->starter;
    uint32_t error = transfer(channel);
    if (error) {
        channel->fields[CTRL] |= error | AHB_ERROR;
        busy &= ~BIT(last_served);
        raise_interrupt(channel);
    } else if (channel->fields[TRANS_COUNT] >> 28 != ENDLESS && !--channel->left) {
        end_sequence(channel);
    }
    schedule(1);
}

void dma_request(unsigned dreq, bool level)
{
    requests = (requests & ~(UINT64_C(1) << dreq)) | (uint64_t)level << dreq;
    if (level)
        schedule(START_CYCLES);
}

void dma_pulse(unsigned dreq)
{
    for (struct channel *channel = channels; channel < channels + CHANNELS; channel++)
        channel->credits += busy & BIT(channel - channels) && dreq_of(channel) == dreq &&
                            channel->credits < MOST_CREDITS;
    schedule(START_CYCLES);
}

bool dma_listens_to(unsigned dreq)
{
    for (uint32_t rest = busy; rest; rest &= rest - 1) {
        if (dreq_of(&channels[__builtin_ctz(rest)]) == dreq)
            return true;
    }
    return false;
}

static uint32_t read(struct block *self, uint32_t offset)
{
    const struct channel *channel = &channels[offset / STRIDE % CHANNELS];
    if (offset >= DBG_CTDREQ)
        return offset % STRIDE ? channel->fields[TRANS_COUNT] : channel->credits;
    if (offset >= INTR)
        return REG(self, offset);
    enum field field = aliases[offset % STRIDE / 4];
    if (field == TRANS_COUNT)
        return (channel->fields[field] & ~COUNT) | channel->left;
    return channel->fields[field] | (field == CTRL && busy & BIT(channel - channels) ? BUSY : 0);
}

static void write_channel(struct channel *channel, unsigned word, uint32_t value, uint32_t clears)
{
    enum field field = aliases[word];
    if (field == CTRL) {
        uint32_t errors = channel->fields[CTRL] & ERRORS & ~clears;
        value = (value & ~(ERRORS | AHB_ERROR)) | errors | (errors ? AHB_ERROR : 0);
    }
    channel->fields[field] = value;
    publish(channel);
    if (word % 4 == 3 && value)
        trigger(channel);
    else if (word % 4 == 3 && channel->fields[CTRL] & IRQ_QUIET)
        raise_interrupt(channel);
}

static void abort_channel(struct channel *channel)
{
    if (busy & BIT(channel - channels) && channel->fields[CTRL] & EN &&
        chained_to(channel) != channel - channels)
        refuse("an enabled channel that chains may fire its chain when aborted (erratum E5)");
    busy &= ~BIT(channel - channels);
    channel->left = channel->credits = 0;
}

static void write(struct block *self, uint32_t offset, uint32_t data, uint32_t old)
{
    (void)old;
    struct channel *channel = &channels[offset / STRIDE % CHANNELS];
    if (offset < INTR) {
        write_channel(channel, offset % STRIDE / 4, REG(self, offset), data);
    } else if (offset >= DBG_CTDREQ) {
        channel->credits = 0;
    } else if (offset < MULTI_CHAN_TRIGGER) {
        REG(self, INTR) &= ~data;
        update_interrupts(self);
    } else {
        for (; data; data &= data - 1)
            (offset == CHAN_ABORT ? abort_channel : trigger)(&channels[__builtin_ctz(data)]);
    }
    schedule(1);
}

static void reset(struct block *self)
{
    for (unsigned i = 0; i < CHANNELS; i++)
        channels[i] = (struct channel){0};
    busy = 0;
    update_interrupts(self);
}

struct block dma_block = {"DMA",          0x50000000,   registers,     RESET_DMA,
                          .reset = reset, .read = read, .write = write};
