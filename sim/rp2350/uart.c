/* The two UARTs (data sheet 12.1), which are PL011s. On GP0 and GP1, UART0 passes whole bytes to
 * and from the terminal, each in a frame's time. On other pins a UART works a bit at a time. */
#include "board.h"
#include "rp2350.h"

enum { DR = 0x00, RSR = 0x04, FR = 0x18, IBRD = 0x24, FBRD = 0x28, LCR_H = 0x2c, CR = 0x30 };
enum { IFLS = 0x34, IMSC = 0x38, RIS = 0x3c, MIS = 0x40, ICR = 0x44, DMACR = 0x48 };
enum { BUSY = BIT(3), RXFE = BIT(4), TXFF = BIT(5), RXFF = BIT(6), TXFE = BIT(7) };
enum { BRK = 1, PEN = 2, EPS = 4, STP2 = 8, FEN = BIT(4), WLEN = 3 << 5, SPS = BIT(7) };
enum { UARTEN = BIT(0), SIREN = BIT(1), LBE = BIT(7), TXE = BIT(8), RXE = BIT(9), CTSEN = BIT(15) };
enum { RX_IRQ = BIT(4), TX_IRQ = BIT(5), TIMEOUT_IRQ = BIT(6), OVERRUN_IRQ = BIT(10) };
enum { OVERRUN = BIT(3), RXDMAE = 1, TXDMAE = 2, DEPTH = 32, TIMEOUT_BITS = 32 };
enum { FRAMING_ERROR = BIT(8), PARITY_ERROR = BIT(9), BREAK_ERROR = BIT(10), FIRST_ERROR_IRQ = 7 };
enum { TX_PINS = 0x11111111, TERMINAL_TX = BIT(0), TERMINAL_RX = BIT(1) };

/* So many reads of UARTFR in a row, with nothing to send, show a program that polls for input. */
enum { POLLS_FOR_INPUT = 3 };

static const struct reg registers[] = {
    {"UARTDR", DR, .strobes = 0xff, .status = 0xf00, .flags = IS_DATA | IS_LENIENT},
    {"UARTRSR", RSR, .strobes = 0xf, .flags = IS_LENIENT},
    {"UARTFR", FR, .status = 0x1ff},
    {"UARTIBRD", IBRD, .stored = 0xffff},
    {"UARTFBRD", FBRD, .stored = 0x3f},
    {"UARTLCR_H", LCR_H, .stored = 0xff},
    {"UARTCR", CR, .stored = 0xff87, .reset = TXE | RXE},
    {"UARTIFLS", IFLS, .stored = 0x3f, .reset = 0x12},
    {"UARTIMSC", IMSC, .stored = 0x7ff},
    {"UARTRIS", RIS, .status = 0x7ff},
    {"UARTMIS", MIS, .status = 0x7ff},
    {"UARTICR", ICR, .strobes = 0x7ff, .flags = IS_LENIENT},
    {"UARTDMACR", DMACR, .stored = 7},
    {0},
};

static const uint32_t pins_of[] = {0xf00ff00f, 0x0ff00ff0};

static struct uart {
    struct fifo tx, rx;
    uint32_t divisor; /* in 64ths, as of the last write of UARTLCR_H */
    uint8_t byte;     /* that is being sent */
    struct shifter {
        uint32_t bits;
        unsigned count; /* of bits that have begun */
        uint64_t start; /* the frame's first cycle */
    } out, in;
    bool has_rx, was_high; /* the RX pin */
    unsigned polls;
    struct alarm sent, sampled, timeout;
    struct culprit writer, enabler;
} uarts[2];

static struct uart *state_of(const struct block *self)
{
    return &uarts[self - uart_blocks];
}

static unsigned depth(const struct block *self)
{
    return REG(self, LCR_H) & FEN ? DEPTH : 1;
}

static unsigned trigger_level(const struct block *self, bool is_rx)
{
    static const unsigned eighths[8] = {1, 2, 4, 6, 7};
    return REG(self, LCR_H) & FEN ? DEPTH / 8 * eighths[FIELD(REG(self, IFLS), 3 * is_rx, 3)]
                                  : is_rx;
}

static uint64_t cycles_of(const struct uart *uart, unsigned bits)
{
    return (uint64_t)bits * 16 * uart->divisor / 64;
}

static bool is_enabled(const struct block *self, uint32_t direction)
{
    return (REG(self, CR) & (UARTEN | direction)) == (UARTEN | direction);
}

static void update(struct block *self)
{
    const struct uart *uart = state_of(self);
    unsigned index = (unsigned)(self - uart_blocks);
    REG(self, MIS) = REG(self, RIS) & REG(self, IMSC);
    irq_set(IRQ_UART0 + index, REG(self, MIS));
    dma_request(DREQ_UART0 + 2 * index, REG(self, DMACR) & TXDMAE && uart->tx.level < depth(self));
    dma_request(DREQ_UART0 + 2 * index + 1, REG(self, DMACR) & RXDMAE && uart->rx.level);
    if (index == 0)
        terminal_see_uart();
}

/* The terminal's receiver samples in the middle of each bit, which leaves 2% to either side. */
static void check_line(const struct block *self)
{
    double baud = 4.0 * (double)clk_peri.hz / state_of(self)->divisor;
    if (clock_depends_on(&clk_peri, &rosc))
        refuse("clk_peri runs from the ring oscillator, whose rate is too uncertain for a UART");
    if (baud < terminal_baud * 0.98 || baud > terminal_baud * 1.02)
        refuse("the UART runs at %.0f baud, and the terminal at %u", baud, terminal_baud);
    if ((REG(self, LCR_H) & (WLEN | PEN)) != WLEN)
        refuse("the terminal needs frames of 8 bits with no parity: see UARTLCR_H");
}

static void time_out(void *context)
{
    struct block *self = context;
    REG(self, RIS) |= state_of(self)->rx.level ? TIMEOUT_IRQ : 0;
    update(self);
}

/* `byte` has the flags of UARTDR. */
static void receive(struct block *self, uint32_t byte)
{
    struct uart *uart = state_of(self);
    if (!is_enabled(self, RXE))
        return;
    if (uart->rx.level >= depth(self)) {
        REG(self, RSR) |= OVERRUN;
        REG(self, RIS) |= OVERRUN_IRQ;
    } else {
        fifo_push(&uart->rx, byte);
        REG(self, RIS) |= byte >> 8 << FIRST_ERROR_IRQ;
        REG(self, RIS) |= uart->rx.level == trigger_level(self, true) ? RX_IRQ : 0;
    }
    uart->polls = 0;
    alarm_after(&uart->timeout, &clk_peri, cycles_of(uart, TIMEOUT_BITS));
    update(self);
}

static unsigned data_bits(const struct block *self)
{
    return 5 + FIELD(REG(self, LCR_H), 5, 2);
}

/* The start bit, the data and its parity. */
static unsigned bits_before_stop(const struct block *self)
{
    return 1 + data_bits(self) + !!(REG(self, LCR_H) & PEN);
}

/* The levels of a frame, first bit first, and ones after it. */
static uint32_t frame_of(const struct block *self, uint32_t byte)
{
    uint32_t format = REG(self, LCR_H), data = FIELD(byte, 0, data_bits(self));
    uint32_t parity = (format & SPS ? 0 : (uint32_t)__builtin_parity(data)) ^ !(format & EPS);
    return (data | parity << data_bits(self)) << 1 | UINT32_MAX << bits_before_stop(self);
}

static uint32_t selected_pins(const struct block *self, bool is_rx)
{
    uint32_t own = pins_of[self - uart_blocks], role = (uint32_t)TX_PINS << is_rx;
    return io_selected(FUNCTION_UART, own & role) | io_selected(FUNCTION_UART_AUX, own & role << 2);
}

static void drive(const struct block *self, bool level)
{
    uint32_t tx = pins_of[self - uart_blocks] & TX_PINS, levels = level ? ALL_PINS : TERMINAL_TX;
    io_drive(FUNCTION_UART, tx, levels, tx);
    io_drive(FUNCTION_UART_AUX, tx << 2, levels, tx << 2);
}

static unsigned frame_bits(const struct block *self)
{
    return bits_before_stop(self) + 1 + !!(REG(self, LCR_H) & STP2);
}

static void send_bit(struct block *self)
{
    struct uart *uart = state_of(self);
    if (selected_pins(self, false) & ~TERMINAL_TX)
        drive(self, uart->out.bits >> uart->out.count++ & 1);
    else
        uart->out.count = frame_bits(self);
    alarm_at_count(&uart->sent, &clk_peri, uart->out.start + cycles_of(uart, uart->out.count));
}

static void start_frame(struct block *self)
{
    struct uart *uart = state_of(self);
    if (uart->sent.is_set || !uart->tx.level || !is_enabled(self, TXE))
        return;
    uint32_t pins = selected_pins(self, false);
    culprit = uart->writer;
    if (!pins && !(REG(self, CR) & LBE))
        refuse("the UART sends, but no pin has its TX as its function");
    pads_require_output(pins, "the UART's TX");
    if (pins & TERMINAL_TX)
        check_line(self);
    uart->byte = (uint8_t)fifo_pop(&uart->tx);
    REG(self, RIS) |= uart->tx.level == trigger_level(self, false) ? TX_IRQ : 0;
    uart->out = (struct shifter){frame_of(self, uart->byte), 0, clock_count(&clk_peri)};
    send_bit(self);
}

static void end_bit(void *context)
{
    struct block *self = context;
    struct uart *uart = state_of(self);
    if (uart->out.count < frame_bits(self)) {
        send_bit(self);
        return;
    }
    if (selected_pins(self, false) & TERMINAL_TX)
        terminal_show(uart->byte);
    if (REG(self, CR) & LBE)
        receive(self, FIELD(uart->byte, 0, data_bits(self)));
    start_frame(self);
    update(self);
}

static bool rx_level(const struct block *self)
{
    uint32_t pins = selected_pins(self, true) & ~TERMINAL_RX;
    return !pins || io_inputs() & pins;
}

static void await_sample(struct uart *uart)
{
    alarm_at_count(&uart->sampled, &clk_peri,
                   uart->in.start + cycles_of(uart, 2 * uart->in.count + 1) / 2);
}

static void sample_bit(void *context)
{
    struct block *self = context;
    struct uart *uart = state_of(self);
    uint32_t bits = uart->in.bits |= (uint32_t)rx_level(self) << uart->in.count++;
    uint32_t byte = FIELD(bits, 1, data_bits(self)), stop = BIT(bits_before_stop(self));
    if (bits & 1) /* a glitch, not a start bit */
        return;
    if (uart->in.count <= bits_before_stop(self))
        await_sample(uart);
    else
        receive(self, byte | (bits & stop ? 0 : FRAMING_ERROR) | (bits ? 0 : BREAK_ERROR) |
                          ((bits ^ frame_of(self, byte)) & (stop - 1) ? PARITY_ERROR : 0));
}

void uarts_see_pins(void)
{
    for (struct block *self = uart_blocks; self < uart_blocks + 2; self++) {
        struct uart *uart = state_of(self);
        /* With no pin, RX is low, which the receiver takes for a start bit. */
        bool has_rx = selected_pins(self, true);
        if (has_rx && !uart->has_rx && is_enabled(self, RXE) && !(REG(self, CR) & LBE))
            refuse("%s gets its RX pin after UARTCR has enabled it, so it may receive a stray byte",
                   self->name);
        uart->has_rx = has_rx;
        bool falls = uart->was_high && !rx_level(self);
        uart->was_high = rx_level(self);
        if (!falls || uart->sampled.is_set || !is_enabled(self, RXE) || REG(self, CR) & LBE)
            continue;
        uart->in = (struct shifter){.start = clock_count(&clk_peri)};
        await_sample(uart);
    }
}

static uint32_t read_data(struct block *self)
{
    struct uart *uart = state_of(self);
    if (!uart->rx.level)
        refuse("it is read while the receiver is empty");
    uint32_t byte = fifo_pop(&uart->rx);
    REG(self, RSR) = (REG(self, RSR) & OVERRUN) | byte >> 8;
    if (uart->rx.level < trigger_level(self, true))
        REG(self, RIS) &= ~RX_IRQ;
    if (!uart->rx.level)
        REG(self, RIS) &= ~TIMEOUT_IRQ;
    update(self);
    return byte;
}

static uint32_t read(struct block *self, uint32_t offset)
{
    struct uart *uart = state_of(self);
    if (offset != FR)
        return offset == DR ? read_data(self) : REG(self, offset);
    bool is_busy = uart->tx.level || uart->sent.is_set;
    if (!is_busy && uart->polls < POLLS_FOR_INPUT && ++uart->polls == POLLS_FOR_INPUT)
        update(self);
    return (is_busy ? BUSY : 0) | (uart->tx.level ? 0 : TXFE) | (uart->rx.level ? 0 : RXFE) |
           (uart->tx.level >= depth(self) ? TXFF : 0) | (uart->rx.level >= depth(self) ? RXFF : 0);
}

static uint32_t written_divisor(const struct block *self)
{
    return REG(self, IBRD) << 6 | REG(self, FBRD);
}

static void check_settings(struct block *self)
{
    const struct uart *uart = state_of(self);
    if (uart->divisor != written_divisor(self))
        refuse("the new divisor has no effect until UARTLCR_H is written");
    if (uart->divisor < 64 || uart->divisor > 0xffff * 64)
        refuse("the divisor in UARTIBRD and UARTFBRD must be from 1 to 65535");
    if (REG(self, CR) & (SIREN | CTSEN) || REG(self, LCR_H) & BRK)
        refuse("the model leaves out SIREN, CTSEN and BRK");
}

static void write_data(struct block *self, uint32_t byte)
{
    struct uart *uart = state_of(self);
    if (uart->tx.level >= depth(self))
        refuse("it is written while the transmitter is full, so the byte is lost");
    if (REG(self, CR) & UARTEN)
        check_settings(self);
    fifo_push(&uart->tx, byte);
    if (uart->tx.level > trigger_level(self, false))
        REG(self, RIS) &= ~TX_IRQ;
    uart->writer = culprit;
    uart->polls = 0;
}

static void write(struct block *self, uint32_t offset, uint32_t data, uint32_t old)
{
    struct uart *uart = state_of(self);
    if (offset >= IBRD && offset <= LCR_H && REG(self, offset) != old && uart->sent.is_set)
        refuse("it changes in the middle of a frame");
    if (offset == IFLS && (FIELD(REG(self, IFLS), 0, 3) > 4 || FIELD(REG(self, IFLS), 3, 3) > 4))
        refuse("the levels 5 to 7 are reserved");
    if (offset == DR)
        write_data(self, data);
    else if (offset == RSR)
        REG(self, RSR) = 0;
    else if (offset == ICR)
        REG(self, RIS) &= ~data;
    else if (offset == LCR_H)
        uart->divisor = written_divisor(self);
    if (offset == CR && REG(self, CR) & UARTEN) {
        check_settings(self);
        uart->enabler = culprit;
    }
    start_frame(self);
    update(self);
}

static void reset(struct block *self)
{
    struct uart *uart = state_of(self);
    alarm_cancel(&uart->sent);
    alarm_cancel(&uart->sampled);
    alarm_cancel(&uart->timeout);
    *uart = (struct uart){
        .sent = {end_bit, .context = self},
        .sampled = {sample_bit, .context = self},
        .timeout = {time_out, .context = self},
        .has_rx = selected_pins(self, true),
    };
    drive(self, true);
    update(self);
}

static const char *explain_wait(struct block *self, uint32_t offset)
{
    return offset == FR && state_of(self)->tx.level ? "UARTCR does not enable the transmitter"
                                                    : NULL;
}

bool uart_is_listening(void)
{
    const struct block *self = &uart_blocks[0];
    return is_enabled(self, RXE) && !(REG(self, CR) & LBE) &&
           (REG(self, IMSC) & (RX_IRQ | TIMEOUT_IRQ) || REG(self, DMACR) & RXDMAE ||
            uarts[0].polls == POLLS_FOR_INPUT);
}

bool uart_has_room(void)
{
    return uarts[0].rx.level < depth(&uart_blocks[0]);
}

void uart_receive(uint8_t byte)
{
    culprit = uarts[0].enabler;
    if (!io_selected(FUNCTION_UART, TERMINAL_RX))
        refuse("the terminal sends, but GP1 does not have the UART as its function");
    pads_require_input(TERMINAL_RX, "the UART's RX");
    check_line(&uart_blocks[0]);
    receive(&uart_blocks[0], byte);
}

bool uart_is_sending(void)
{
    return uarts[0].sent.is_set && uarts[0].sent.when < END_OF_TIME;
}

#define UART(name, base, reset_mask)                                            \
    {                                                                           \
        name, base, registers, reset_mask, &clk_peri, true, reset, read, write, \
            .explain_wait = explain_wait                                        \
    }

struct block uart_blocks[2] = {UART("UART0", 0x40070000, RESET_UART0),
                               UART("UART1", 0x40078000, RESET_UART1)};
