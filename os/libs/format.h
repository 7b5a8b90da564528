/* `printf`'s integer and string formats, with 64-bit integers and no library behind them. */
#ifndef OS_LIBS_FORMAT_H
#define OS_LIBS_FORMAT_H

#include <stdarg.h>

typedef void OsPut_t(char byte, void *sink);

/* Returns the number of bytes. A floating-point argument is skipped, and prints as `*float*`. */
int os_format(OsPut_t *put, void *sink, const char *text, va_list arguments);

#endif
