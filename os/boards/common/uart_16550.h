/* The console on a 16550 UART at BOARD_UART_BASE, with its registers one byte apart. */
#ifndef OS_BOARDS_COMMON_UART_16550_H
#define OS_BOARDS_COMMON_UART_16550_H

#include <arch/port.h>

#define UART_16550(name) (*(volatile uint8_t *)(BOARD_UART_BASE + UART_16550_##name))

enum { UART_16550_DATA = 0, UART_16550_IER = 1, UART_16550_FCR = 2, UART_16550_LSR = 5 };
enum { UART_16550_IER_RX = 0x01, UART_16550_FCR_ENABLE = 0x01 };
enum { UART_16550_LSR_READY = 0x01, UART_16550_LSR_ROOM = 0x20, UART_16550_LSR_DRAINED = 0x40 };

/* The bit promises room for 16 bytes, which is one for each core. */
ARCH_INLINE bool os_board_console_can_write(void)
{
    return UART_16550(LSR) & UART_16550_LSR_ROOM;
}

ARCH_INLINE void os_board_console_write(char byte)
{
    UART_16550(DATA) = byte;
}

ARCH_INLINE bool os_board_console_can_read(void)
{
    return UART_16550(LSR) & UART_16550_LSR_READY;
}

ARCH_INLINE uint8_t os_board_console_read(void)
{
    return UART_16550(DATA);
}

ARCH_INLINE void os_board_console_listen(bool on)
{
    UART_16550(IER) = on ? UART_16550_IER_RX : 0;
}

ARCH_INLINE void os_board_console_drain(void)
{
    while (!(UART_16550(LSR) & UART_16550_LSR_DRAINED))
        ;
}

#endif
