/* Formatted output straight to the UART. */
#include <kernel/core.h>
#include <libs/format.h>
#include <libs/printfx.h>

int vprintfx(const char *format, va_list arguments)
{
    OS_CHECK(format, OS_BAD_ARGUMENT);
    return os_format(NULL, format, arguments, NULL);
}

int printfx(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    int count = vprintfx(format, arguments);
    va_end(arguments);
    return count;
}
