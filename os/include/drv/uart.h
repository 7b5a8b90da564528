/* The UART's bytes, without the C library or the console lock. */
#ifndef OS_DRV_UART_H
#define OS_DRV_UART_H

#include <kernel/base.h>

OS_BEGIN_C_

/* Waits for one byte, takes up to `size` of those that have come, and returns how many: 0 if the
 * time ran out. Blocks. From the first call on, 256 bytes are buffered and then the sender is held
 * back. An application's own IRQ_UART handler may call it as a try, to clear the interrupt. */
size_t uartReadUntil(void *buffer, size_t size, Time_t time);

/* Returns when the UART has taken the last byte. It polls, and can be preempted. Anywhere. */
void uartWrite(const void *data, size_t size);

OS_END_C_

#endif
