/* The input lock around picolibc's `vfscanf`. The linker sends calls of that to the wrapper here.
 * The calls that go past it do so to take no more stack, and to link no lock for a string. */
#include <libs/streams.h>

int __real_vfscanf(FILE *stream, const char *format, va_list arguments);

static inline __attribute__((always_inline)) int scan(FILE *stream, const char *format,
                                                      va_list arguments)
{
    bool taken = os_input_lock(stream);
    int count = __real_vfscanf(stream, format, arguments);
    os_input_unlock(taken);
    return count;
}

int __wrap_vfscanf(FILE *stream, const char *format, va_list arguments)
{
    return scan(stream, format, arguments);
}

WEAK int scanf(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    int count = scan(stdin, format, arguments);
    va_end(arguments);
    return count;
}

WEAK int fscanf(FILE *stream, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    int count = scan(stream, format, arguments);
    va_end(arguments);
    return count;
}

typedef struct {
    FILE file;
    const char *next;
} Text_t;

static int get_from_text(FILE *stream)
{
    Text_t *text = (Text_t *)stream;
    return *text->next ? (unsigned char)*text->next++ : _FDEV_EOF;
}

static inline __attribute__((always_inline)) int scan_text(const char *text, const char *format,
                                                           va_list arguments)
{
    Text_t stream = {FDEV_SETUP_STREAM(NULL, get_from_text, NULL, _FDEV_SETUP_READ), text};
    return __real_vfscanf(&stream.file, format, arguments);
}

WEAK int vsscanf(const char *text, const char *format, va_list arguments)
{
    return scan_text(text, format, arguments);
}

WEAK int sscanf(const char *text, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    int count = scan_text(text, format, arguments);
    va_end(arguments);
    return count;
}
