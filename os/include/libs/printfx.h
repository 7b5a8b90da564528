/* Formatted output that works in handlers too. */
#ifndef OS_LIBS_PRINTFX_H
#define OS_LIBS_PRINTFX_H

#include <arch/mutex.h>
#include <kernel/base.h>
#include <stdarg.h>

OS_BEGIN_C_

/* Prints `format` to the UART as `printf` does, with 64-bit integers but no floating point: such an
 * argument prints as `*float*`. It polls the UART, so it never drops a byte and never sleeps. It
 * takes no lock, so the output of several tasks interleaves unless they hold the console lock.
 *
 * Context: anywhere. Never blocks.
 * Returns: the number of bytes printed.
 * Faults: `bad argument` if `format` is `NULL`. */
__attribute__((format(printf, 1, 2))) int printfx(const char *format, ...);

/* Prints `format` as `printfx` does, with its `arguments` in a `va_list`.
 *
 * Context: anywhere. Never blocks.
 * Returns: the number of bytes printed.
 * Faults: `bad argument` if `format` is `NULL`. */
__attribute__((format(printf, 1, 0))) int vprintfx(const char *format, va_list arguments);

OS_END_C_

#endif
