/* The QSPI memory interface (data sheet 12.14): its direct mode, on one data line. The settings of
 * execute-in-place and of the QSPI pads are kept, and change nothing. */
#include "bus.h"
#include "rp2350.h"

enum { DIRECT_CSR = 0x0, DIRECT_TX = 0x4, DIRECT_RX = 0x8, WINDOW = 0x14, DEPTH = 4 };
enum { EN = 1, BUSY = 2, ASSERT_CS0N = 4, ASSERT_CS1N = 8, AUTO_CS0N = 64, AUTO_CS1N = 128 };
enum { TXFULL = BIT(10), TXEMPTY = BIT(11), RXEMPTY = BIT(16), RXFULL = BIT(17) };
enum { IWIDTH = 3 << 16, DWIDTH = BIT(18), NOPUSH = BIT(20) };

static const struct reg registers[] = {
    {"DIRECT_CSR", DIRECT_CSR, .stored = 0xffc000cd, .status = 0x1f7c02, .reset = 0x1800000},
    {"DIRECT_TX", DIRECT_TX, .strobes = 0x1fffff},
    {"DIRECT_RX", DIRECT_RX, .status = 0xffff, .flags = IS_DATA},
    {"M%u_TIMING", 0x0c, .stored = 0xf3fff7ff, .reset = 0x40000004, .count = 2, .stride = WINDOW},
    {"M%u_RFMT", 0x10, .stored = 0x1007d3ff, .reset = 0x1000, .count = 2, .stride = WINDOW},
    {"M%u_RCMD", 0x14, .stored = 0xffff, .reset = 0xa003, .count = 2, .stride = WINDOW},
    {"M%u_WFMT", 0x18, .stored = 0x1007d3ff, .reset = 0x1000, .count = 2, .stride = WINDOW},
    {"M%u_WCMD", 0x1c, .stored = 0xffff, .reset = 0xa002, .count = 2, .stride = WINDOW},
    {0},
};

static void end_record(void *context);

static struct fifo tx, rx;
static uint32_t record;
static struct alarm shifted = {.ring = end_record};
static struct culprit writer;

bool qmi_is_direct(void)
{
    return REG(&qmi_block, DIRECT_CSR) & (EN | ASSERT_CS0N);
}

static uint32_t divisor(void)
{
    uint32_t field = FIELD(REG(&qmi_block, DIRECT_CSR), 22, 8);
    return field ? field : 256;
}

static void proceed(void)
{
    uint32_t control = REG(&qmi_block, DIRECT_CSR);
    bool is_busy = shifted.is_set || (tx.level && control & EN);
    flash_select(control & ASSERT_CS0N || (control & AUTO_CS0N && is_busy));
    if (!is_busy || shifted.is_set || rx.level == DEPTH)
        return;
    record = fifo_pop(&tx);
    alarm_after(&shifted, &clk_sys, (record & DWIDTH ? 16 : 8) * divisor());
}

static void end_record(void *context)
{
    (void)context;
    culprit = writer;
    uint32_t answer = flash_exchange((uint8_t)record, clk_sys.hz / divisor());
    if (record & DWIDTH)
        answer |= (uint32_t)flash_exchange((uint8_t)(record >> 8), clk_sys.hz / divisor()) << 8;
    if (!(record & NOPUSH))
        fifo_push(&rx, answer);
    proceed();
}

static uint32_t read(struct block *self, uint32_t offset)
{
    if (offset == DIRECT_CSR)
        return REG(self, offset) | (shifted.is_set || tx.level ? BUSY : 0) | tx.level << 12 |
               rx.level << 18 | (tx.level == DEPTH ? TXFULL : 0) | (tx.level ? 0 : TXEMPTY) |
               (rx.level == DEPTH ? RXFULL : 0) | (rx.level ? 0 : RXEMPTY);
    if (offset != DIRECT_RX)
        return REG(self, offset);
    if (!rx.level)
        refuse("it is read while it is empty");
    uint32_t value = fifo_pop(&rx);
    proceed();
    return value;
}

static void write(struct block *self, uint32_t offset, uint32_t data, uint32_t old)
{
    uint32_t control = REG(self, DIRECT_CSR);
    if (control & (ASSERT_CS1N | AUTO_CS1N) || data & IWIDTH)
        refuse("the model leaves out the second select, and dual and quad transfers");
    if (offset == DIRECT_CSR && old & ~control & (ASSERT_CS0N | EN) && (shifted.is_set || tx.level))
        refuse("the transfer is cut short: first wait until BUSY is clear");
    if (offset == DIRECT_TX) {
        if (!(control & EN) || tx.level == DEPTH)
            refuse("it is written while %s", control & EN ? "it is full" : "direct mode is off");
        fifo_push(&tx, data);
        writer = culprit;
    }
    proceed();
}

static void reset(struct block *self)
{
    (void)self;
    tx.level = rx.level = 0;
    alarm_cancel(&shifted);
    flash_abandon_command();
}

static const char *explain_wait(struct block *self, uint32_t offset)
{
    (void)self;
    (void)offset;
    return rx.level == DEPTH ? "the QMI pauses while DIRECT_RX is full" : NULL;
}

struct block qmi_block = {"QMI",
                          0x400d0000,
                          registers,
                          .reset = reset,
                          .read = read,
                          .write = write,
                          .explain_wait = explain_wait};

static const struct reg pad_registers[] = {
    {"GPIO_QSPI%u", 0x04, .stored = 0x1ff, .reset = 0x56, .count = 6, .stride = 4},
    {0},
};

struct block qspi_pads_block = {"PADS_QSPI", 0x40040000, pad_registers,
                                .reset_mask = RESET_PADS_QSPI};
