/* The two SPI controllers (data sheet 12.3), which are PL022s: as masters, in Motorola's format, an
 * edge at a time. */
#include "rp2350.h"

enum { CR0 = 0x00, CR1 = 0x04, DR = 0x08, SR = 0x0c, CPSR = 0x10, IMSC = 0x14, RIS = 0x18 };
enum { MIS = 0x1c, ICR = 0x20, DMACR = 0x24 };
enum { FRF = 3 << 4, SPO = BIT(6), SPH = BIT(7), LBM = 1, SSE = 2, MS_SLAVE = 4 };
enum { TFE = 1, TNF = 2, RNE = 4, RFF = 8, BSY = 16, RXDMAE = 1, TXDMAE = 2 };
enum { OVERRUN_IRQ = 1, TIMEOUT_IRQ = 2, RX_IRQ = 4, TX_IRQ = 8, DEPTH = 8, TIMEOUT_BITS = 32 };
enum role { RX, CS, SCK, TX };

static const struct reg registers[] = {
    {"SSPCR0", CR0, .stored = 0xffff},
    {"SSPCR1", CR1, .stored = 0xf},
    {"SSPDR", DR, .strobes = 0xffff, .flags = IS_DATA | IS_LENIENT},
    {"SSPSR", SR, .status = 0x1f},
    {"SSPCPSR", CPSR, .stored = 0xff},
    {"SSPIMSC", IMSC, .stored = 0xf},
    {"SSPRIS", RIS, .status = 0xf},
    {"SSPMIS", MIS, .status = 0xf},
    {"SSPICR", ICR, .strobes = 3, .flags = IS_LENIENT},
    {"SSPDMACR", DMACR, .stored = 3},
    {0},
};

static struct spi {
    struct fifo tx, rx;
    uint32_t out, in;
    unsigned edges; /* of this frame so far */
    bool is_selecting, is_clock_active, data;
    struct alarm edge, timeout;
    struct culprit writer;
} spis[2];

static struct spi *state_of(const struct block *self)
{
    return &spis[self - spi_blocks];
}

static uint32_t pins_of(const struct block *self, enum role role)
{
    return (self == spi_blocks ? 0x00110011u : 0x11001100u) << role;
}

static unsigned frame_bits(const struct block *self)
{
    return FIELD(REG(self, CR0), 0, 4) + 1;
}

static uint64_t half_period(const struct block *self)
{
    return REG(self, CPSR) / 2 * (FIELD(REG(self, CR0), 8, 8) + 1);
}

static void drive(struct block *self)
{
    const struct spi *spi = state_of(self);
    uint32_t all = pins_of(self, CS) | pins_of(self, SCK) | pins_of(self, TX);
    bool clock = spi->is_clock_active != ((REG(self, CR0) & SPO) != 0);
    io_drive(FUNCTION_SPI, all,
             (spi->is_selecting ? 0 : pins_of(self, CS)) | (clock ? pins_of(self, SCK) : 0) |
                 (spi->data ? pins_of(self, TX) : 0),
             all);
}

static void update(struct block *self)
{
    const struct spi *spi = state_of(self);
    unsigned index = (unsigned)(self - spi_blocks);
    uint32_t dma = REG(self, CR1) & SSE ? REG(self, DMACR) : 0;
    REG(self, SR) = (spi->tx.level ? BSY : TFE) | (spi->tx.level < DEPTH ? TNF : 0) |
                    (spi->rx.level ? RNE : 0) | (spi->rx.level == DEPTH ? RFF : 0) |
                    (spi->edge.is_set ? BSY : 0);
    REG(self, RIS) = (REG(self, RIS) & (OVERRUN_IRQ | (spi->rx.level ? TIMEOUT_IRQ : 0))) |
                     (spi->rx.level >= DEPTH / 2 ? RX_IRQ : 0) |
                     (spi->tx.level <= DEPTH / 2 ? TX_IRQ : 0);
    REG(self, MIS) = REG(self, RIS) & REG(self, IMSC);
    irq_set(IRQ_SPI0 + index, REG(self, MIS));
    dma_request(DREQ_SPI0 + 2 * index, dma & TXDMAE && spi->tx.level < DEPTH);
    dma_request(DREQ_SPI0 + 2 * index + 1, dma & RXDMAE && spi->rx.level);
}

static void check_settings(const struct block *self)
{
    if (REG(self, CR1) & MS_SLAVE || REG(self, CR0) & FRF)
        refuse("the model has only a master, in Motorola's format");
    if (frame_bits(self) < 4)
        refuse("DSS in SSPCR0 must give 4 to 16 bits");
    if (REG(self, CPSR) < 2)
        refuse("SSPCPSR must be an even number from 2 to 254");
    if (!io_selected(FUNCTION_SPI, pins_of(self, SCK)) && !(REG(self, CR1) & LBM))
        refuse("the SPI sends, but no pin has its SCK as its function");
    pads_require_output(io_selected(FUNCTION_SPI, pins_of(self, SCK)), "the SPI's SCK");
    pads_require_output(io_selected(FUNCTION_SPI, pins_of(self, TX)), "the SPI's TX");
    pads_require_input(io_selected(FUNCTION_SPI, pins_of(self, RX)), "the SPI's RX");
}

static void shift_out(struct block *self)
{
    struct spi *spi = state_of(self);
    spi->data = spi->out >> (frame_bits(self) - 1) & 1;
    spi->out <<= 1;
}

static void start_frame(struct block *self)
{
    struct spi *spi = state_of(self);
    if (spi->edge.is_set || !spi->tx.level || !(REG(self, CR1) & SSE))
        return;
    culprit = spi->writer;
    check_settings(self);
    spi->out = fifo_pop(&spi->tx);
    spi->in = spi->edges = 0;
    spi->is_selecting = true;
    if (!(REG(self, CR0) & SPH))
        shift_out(self);
    alarm_cancel(&spi->timeout);
    alarm_after(&spi->edge, &clk_peri, half_period(self));
}

/* With SPH clear, the select goes high between any two frames. */
static void end_frame(struct block *self)
{
    struct spi *spi = state_of(self);
    if (spi->rx.level < DEPTH)
        fifo_push(&spi->rx, spi->in);
    else
        REG(self, RIS) |= OVERRUN_IRQ;
    spi->is_selecting = REG(self, CR0) & SPH && spi->tx.level;
    drive(self);
    alarm_after(&spi->timeout, &clk_peri, half_period(self) * 2 * TIMEOUT_BITS);
    start_frame(self);
}

static void make_edge(void *context)
{
    struct block *self = context;
    struct spi *spi = state_of(self);
    if (spi->edges == 2 * frame_bits(self)) {
        end_frame(self);
        update(self);
    } else {
        bool samples = spi->edges++ % 2 == ((REG(self, CR0) & SPH) != 0);
        if (samples)
            spi->in =
                spi->in << 1 |
                (REG(self, CR1) & LBM ? spi->data : io_sense(FUNCTION_SPI, pins_of(self, RX)));
        else if (spi->edges < 2 * frame_bits(self))
            shift_out(self);
        spi->is_clock_active = spi->edges % 2;
        alarm_after(&spi->edge, &clk_peri, half_period(self));
    }
    drive(self);
}

static void time_out(void *context)
{
    struct block *self = context;
    REG(self, RIS) |= TIMEOUT_IRQ;
    update(self);
}

static uint32_t read(struct block *self, uint32_t offset)
{
    if (offset != DR)
        return REG(self, offset);
    if (!state_of(self)->rx.level)
        refuse("it is read while the receiver is empty");
    uint32_t word = fifo_pop(&state_of(self)->rx);
    update(self);
    return word;
}

static void write(struct block *self, uint32_t offset, uint32_t data, uint32_t old)
{
    struct spi *spi = state_of(self);
    if ((offset == CR0 || offset == CPSR) && REG(self, offset) != old && spi->edge.is_set)
        refuse("it changes in the middle of a frame");
    if (offset == CPSR && REG(self, CPSR) % 2)
        refuse("it must be an even number from 2 to 254");
    if (offset == DR) {
        if (spi->tx.level == DEPTH)
            refuse("it is written while the transmitter is full, so the word is lost");
        fifo_push(&spi->tx, data);
        spi->writer = culprit;
    } else if (offset == ICR) {
        REG(self, RIS) &= ~data;
    } else if (!(REG(self, CR1) & SSE)) {
        alarm_cancel(&spi->edge);
        spi->is_selecting = spi->is_clock_active = false;
    }
    start_frame(self);
    drive(self);
    update(self);
}

static void reset(struct block *self)
{
    struct spi *spi = state_of(self);
    alarm_cancel(&spi->edge);
    alarm_cancel(&spi->timeout);
    *spi =
        (struct spi){.edge = {make_edge, .context = self}, .timeout = {time_out, .context = self}};
    drive(self);
    update(self);
}

struct block spi_blocks[2] = {
    {"SPI0", 0x40080000, registers, RESET_SPI0, &clk_peri, true, reset, read, .write = write},
    {"SPI1", 0x40088000, registers, RESET_SPI1, &clk_peri, true, reset, read, .write = write},
};
