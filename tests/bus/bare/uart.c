/* Sends all 256 bytes at one rate and a word at another, then takes in 100 bytes without hurry. */
#include "bare.h"

enum { FIFOS_ON = 0xC0, ROOM = 16, FRAME_NS = 10 * 16 * 20 };

static void drain(void)
{
    while (!(UART(LSR) & SOC_UART_LSR_DRAINED)) {
    }
}

static void test_sending(void)
{
    CHECK(UART(LSR) == (SOC_UART_LSR_ROOM | SOC_UART_LSR_DRAINED));
    uint32_t start = now();
    /* Each sight of `room` is good for 16 bytes. */
    for (uint32_t byte = 0; byte < 256; byte++) {
        while (byte % ROOM == 0 && !(UART(LSR) & SOC_UART_LSR_ROOM)) {
        }
        UART(DATA) = byte;
    }
    drain();
    CHECK(now() - start - 256 * FRAME_NS < FRAME_NS);

    UART(LCR) = SOC_UART_LCR_DLAB;
    CHECK(UART(DATA) == 1 && UART(IER) == 0);
    UART(DATA) = 3;
    UART(LCR) = 3;
    start = now();
    UART(DATA) = 'o';
    UART(DATA) = 'k';
    drain();
    CHECK(now() - start - 6 * FRAME_NS < FRAME_NS);
    UART(LCR) = SOC_UART_LCR_DLAB;
    UART(DATA) = 1;
    UART(LCR) = 3;
}

static void test_interrupts(void)
{
    WORD(SOC_SYSCTL_BASE + SOC_SYSCTL_IRQ_ROUTE + 4 * SOC_IRQ_UART) = 1;
    CHECK(UART(IIR) == (FIFOS_ON | SOC_UART_IIR_NONE) && !interrupt_pending());
    UART(IER) = SOC_UART_IER_TX;
    CHECK(UART(IIR) == (FIFOS_ON | SOC_UART_IIR_TX) && interrupt_pending());

    /* Only the byte that has started goes out. */
    UART(DATA) = '!';
    UART(DATA) = '?';
    UART(FCR) = SOC_UART_FCR_CLEAR_TX;
    drain();

    UART(IER) = SOC_UART_IER_RX | SOC_UART_IER_TX;
    while (!(UART(LSR) & SOC_UART_LSR_READY)) {
    }
    CHECK(UART(IIR) == (FIFOS_ON | SOC_UART_IIR_RX));
    UART(IER) = SOC_UART_IER_RX;
    CHECK(interrupt_pending());
}

static void test(void)
{
    CHECK(REFUSED(BYTE(SOC_UART_BASE + 8)));
    test_sending();
    test_interrupts();

    pause_until(now() + 100 * FRAME_NS); /* RTS holds the sender back */
    for (uint32_t byte = 100; byte < 200; byte++) {
        uint8_t status;
        while (!((status = UART(LSR)) & SOC_UART_LSR_READY)) {
        }
        CHECK(!(status & SOC_UART_LSR_OVERRUN) && UART(DATA) == byte);
    }
    CHECK(!(UART(LSR) & SOC_UART_LSR_READY) && !interrupt_pending());
}
