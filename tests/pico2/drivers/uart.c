/* A UART that is looped back: a stream across cores, timeouts, each error, and another rate. A
 * frame takes 11 us, each ring holds 16 bytes, and each FIFO 32. */
#include "cases.h"
#include <dev/uart.h>

static uint8_t out[300], in[300];

static void send_all(void)
{
    assert(uartSendUntil(&uart_link, out, sizeof out, FOREVER) == sizeof out);
}

void check_uart(void)
{
    fill(out, sizeof out, 0);
    start_other(send_all);
    TAKES(3300, 3400, assert(uartReceiveUntil(&uart_link, in, sizeof in, FOREVER) == sizeof in));
    assert(!memcmp(in, out, sizeof in) && !uartTakeErrors(&uart_link));
    await_other();

    assert(uartReceiveUntil(&uart_link, in, 1, 0) == 0);
    assert(uartSendUntil(&uart_link, "abc", 3, 0) == 3 && !uartDrainUntil(&uart_link, 0));
    TAKES(99, 125, assert(uartReceiveUntil(&uart_link, in, 5, getTimeAfter(OS_US(100))) == 3));
    assert(!memcmp(in, "abc", 3));

    size_t sent = uartSendUntil(&uart_link, out, 100, getTimeAfter(OS_US(120)));
    assert(sent >= 48 && sent <= 60 && uartDrainUntil(&uart_link, FOREVER));
    sleepFor(OS_US(50));
    assert(uartReceiveUntil(&uart_link, in, 100, 0) == 16 && !memcmp(in, out, 16));
    assert(uartTakeErrors(&uart_link) == UART_OVERRUN && !uartTakeErrors(&uart_link));

    hold(HOLD_RX);
    sleepFor(OS_US(50));
    hold(0);
    sleepFor(OS_US(50));
    assert(uartTakeErrors(&uart_link) == UART_FRAMING_ERROR);

    /* The line is low for a start bit and all eight of data, and high for the parity. */
    assert(uartSetBaud(&uart_link, 9600) == 9600);
    hold(HOLD_RX);
    sleepFor(9 * OS_MS(1000) / 9600);
    hold(0);
    assert(uartReceiveUntil(&uart_link, in, 1, getTimeAfter(OS_US(400))) == 0);
    assert(uartTakeErrors(&uart_link) == UART_PARITY_ERROR);
    assert(uartSetBaud(&uart_link, UINT32_MAX) == 9375000);
}
