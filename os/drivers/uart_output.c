/* UART output, by polling, so that it works in every context and needs no lock. */
#include <drivers/uart_port.h>
#include <drv/uart.h>

/* `room` promises one byte to each of 16 cores. Masking holds this core to one. */
bool os_uart_try_put(char byte)
{
    uintptr_t saved = arch_mask();
    bool room = UART(LSR) & SOC_UART_LSR_ROOM;
    if (room)
        UART(DATA) = byte;
    arch_restore(saved);
    return room;
}

void os_uart_put(char byte)
{
    /* The long wait is at the caller's own bus priority. */
    while (!os_uart_try_put(byte)) {
        while (!(UART(LSR) & SOC_UART_LSR_ROOM))
            ;
    }
}

void uartWrite(const void *data, size_t size)
{
    OS_CHECK(data || !size, OS_BAD_ARGUMENT);
    for (size_t index = 0; index < size; index++)
        os_uart_put(((const char *)data)[index]);
}
