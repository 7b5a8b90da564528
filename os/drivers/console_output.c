/* Console output, by polling, so that it works in every context and needs no lock. */
#include <drv/uart.h>
#include <kernel/driver.h>

/* The board promises room for one byte from each core. Masking holds this core to one. */
bool os_console_try_put(char byte)
{
    uintptr_t saved = arch_mask();
    bool room = os_board_console_can_write();
    if (room)
        os_board_console_write(byte);
    arch_restore(saved);
    return room;
}

void os_console_put(char byte)
{
    /* The long wait is unmasked, and so at the caller's own bus priority. */
    while (!os_console_try_put(byte)) {
        while (!os_board_console_can_write())
            ;
    }
}

void uartWrite(const void *data, size_t size)
{
    OS_CHECK(data || !size, OS_BAD_ARGUMENT);
    for (size_t index = 0; index < size; index++)
        os_console_put(((const char *)data)[index]);
}
