/* The 16550's registers. */
#ifndef OS_DRIVERS_UART_PORT_H
#define OS_DRIVERS_UART_PORT_H

#include <kernel/core.h>

#define UART(name) (*(volatile uint8_t *)(BOARD_UART_BASE + SOC_UART_##name))

/* Sends a byte if there is room. */
bool os_uart_try_put(char byte);

/* Polls until there is. */
void os_uart_put(char byte);

ARCH_INLINE void os_uart_drain(void)
{
    while (!(UART(LSR) & SOC_UART_LSR_DRAINED))
        ;
}

/* Lets received bytes interrupt, which also asks the other side to send. */
ARCH_INLINE void os_uart_listen(bool on)
{
    UART(IER) = on ? SOC_UART_IER_RX : 0;
}

#endif
