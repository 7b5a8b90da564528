/* The calls that write a stream and that picolibc, in some version, gets wrong. */
#include <errno.h>
#include <libs/format.h>
#include <libs/streams.h>
#include <string.h>

#undef putc

/* picolibc's `vfprintf` takes the wrong arguments after `%n` and `%Lf`, and has only 17 digits. */
static int print(FILE *stream, const char *format, va_list arguments)
{
    return os_format(stream, format, arguments, os_format_float);
}

/* The library has the second name beside its own `vfprintf`, which must stay out of the program. */
WEAK int vfprintf(FILE *, const char *, va_list) __attribute__((alias("print")));
WEAK int __d_vfprintf(FILE *, const char *, va_list) __attribute__((alias("print")));

WEAK int fputc(int byte, FILE *stream)
{
    if (stream->flags & __SWR && stream->put((char)byte, stream) >= 0)
        return (unsigned char)byte;
    stream->flags |= __SERR;
    return EOF;
}

WEAK int putc(int byte, FILE *stream) __attribute__((alias("fputc")));

static int flush(FILE *stream)
{
    if (!stream->flush || !stream->flush(stream))
        return 0;
    stream->flags |= __SERR;
    return EOF;
}

/* There is no list of open streams, so NULL means the standard ones. Newer versions of picolibc
 * declare that it is never NULL, so the name comes from a label. */
WEAK int os_flush(FILE *stream) __asm__("fflush");

int os_flush(FILE *stream)
{
    if (stream)
        return flush(stream);
    int result = flush(stdout);
    return stderr == stdout ? result : result | flush(stderr);
}

/* One call, so that the line comes out whole. */
static void put_reason(const char *label, const char *reason)
{
    bool has_label = label && *label;
    fprintf(stderr, "%s%s%s\n", has_label ? label : "", has_label ? ": " : "", reason);
}

WEAK void perror(const char *label)
{
    put_reason(label, strerror(errno));
}

WEAK void psignal(int number, const char *label)
{
    put_reason(label, strsignal(number));
}
