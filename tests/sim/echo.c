/* Prints a prompt, then echoes its input and records when each byte came. Byte 4 ends it. With
 * -DSLOW it falls far behind the line rate. */
#include "each_core.h"

enum { END_OF_TEXT = 4, KEPT = 64 };

volatile uint32_t arrived[KEPT];

void run(uint32_t hart)
{
    if (hart != 0)
        return;
    WORD(SOC_SYSCTL_BASE + SOC_SYSCTL_IRQ_ROUTE + 4 * SOC_IRQ_UART) = 1;
    put('>');
    UART(IER) = SOC_UART_IER_RX;
    for (uint32_t count = 0;; count++) {
        while (!(UART(LSR) & SOC_UART_LSR_READY))
            wait_for(EXTERNAL);
        if (count < KEPT)
            arrived[count] = CSR(mcycle);
        uint8_t byte = UART(DATA);
        if (byte == END_OF_TEXT)
            break;
        put(byte);
#ifdef SLOW
        sleep_until(CSR(time) + 50000ull);
#endif
    }
    SYSCTL(EXIT) = 0;
}
