/* Formatted output that works everywhere. */
#ifndef OS_LIBS_PRINTFX_H
#define OS_LIBS_PRINTFX_H

#include <arch/mutex.h>
#include <kernel/base.h>
#include <stdarg.h>

OS_BEGIN_C_

/* `printf` without floating point; returns the number of bytes. It never drops a byte, never sleeps
 * and takes no lock, so the output of several tasks interleaves unless they hold the console lock.
 * Anywhere. */
__attribute__((format(printf, 1, 2))) int printfx(const char *format, ...);
__attribute__((format(printf, 1, 0))) int vprintfx(const char *format, va_list arguments);

OS_END_C_

#endif
