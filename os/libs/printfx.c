/* Formatted output straight to the UART. */
#include <kernel/core.h>
#include <libs/format.h>
#include <libs/printfx.h>

static void put(char byte, void *sink)
{
    (void)sink;
    os_console_put(byte);
}

int vprintfx(const char *format, va_list arguments)
{
    OS_CHECK(format, OS_BAD_ARGUMENT);
    return os_format(put, NULL, format, arguments);
}

int printfx(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    int count = vprintfx(format, arguments);
    va_end(arguments);
    return count;
}
