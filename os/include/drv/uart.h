/* The UART's bytes, without the C library or the console lock. */
#ifndef OS_DRV_UART_H
#define OS_DRV_UART_H

#include <kernel/base.h>

OS_BEGIN_C_

/* Waits until `time` for one byte, then moves up to `size` of the bytes that have come into
 * `buffer`. From the first call on, 256 bytes are buffered, and then the sender is held back. An
 * application's own `IRQ_UART` handler calls it with time 0, to clear the interrupt.
 *
 * Context: a task with interrupts unmasked. May block. As a try: anywhere.
 * Returns: the number of bytes, or 0 if `time` came first.
 * Faults: `bad argument` if `buffer` is `NULL` and `size` is not 0. */
size_t uartReadUntil(void *buffer, size_t size, Time_t time);

/* Sends the `size` bytes at `data` as they are, with no lock. It polls until the UART has taken the
 * last byte, and can be preempted meanwhile.
 *
 * Context: anywhere. Never blocks.
 * Faults: `bad argument` if `data` is `NULL` and `size` is not 0. */
void uartWrite(const void *data, size_t size);

OS_END_C_

#endif
