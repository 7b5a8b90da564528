/* Reads formats, and prints all but floating-point numbers. See format.h. */
#include <libs/format.h>
#include <limits.h>
#include <stdbool.h>
#include <stddef.h>

/* The state is all in OsFormat_t, and the steps are not inlined, so that each has a small frame or
 * none: tests/release holds the stack that a call may take. */
#define INLINE    static inline __attribute__((always_inline))
#define NO_INLINE static __attribute__((noinline))

void os_console_put(char byte);

void os_format_repeat(OsFormat_t *format, char byte, int times)
{
    for (; times > 0 && format->count >= 0; times--) {
        format->count = (int)(format->count + 1U);
        format->conversion.width = (int)(format->conversion.width - 1U);
        if (!format->stream) {
            os_console_put(byte);
            continue;
        }
        int result = format->stream->put(byte, format->stream);
        if (result < 0) {
            format->stream->flags |= __SERR;
            format->count = result;
        }
    }
}

void os_format_begin_field(OsFormat_t *format)
{
    OsConversion_t *conversion = &format->conversion;
    unsigned whole = (unsigned)format->zeros + format->length;
    for (uint32_t rest = format->prefix; rest; rest >>= 8)
        whole++;
    if (!(conversion->flags & (OS_FORMAT_LEFT | OS_FORMAT_ZEROS)))
        os_format_repeat(format, ' ', (int)(conversion->width - whole));
    for (; format->prefix; format->prefix >>= 8)
        os_format_repeat(format, (char)format->prefix, 1);
    if (!(conversion->flags & OS_FORMAT_LEFT))
        os_format_repeat(format, '0',
                         (int)(conversion->width - (unsigned)format->length) - format->zeros);
}

/* Reading a format */

/* Reads from after the `%` up to the conversion's letter. A number that is too large stops it, and
 * so leaves a digit for that letter. */
static const char *parse(OsConversion_t *conversion, const char *text)
{
    static const char marks[] = OS_FORMAT_FLAGS "*.$hlztjL";
    enum { STAR = 6, POINT, DOLLAR, SHORTER, LONGEST = SHORTER + 4 };
    *conversion = (OsConversion_t){.precision = -1};
    int *number = &conversion->width;
    for (unsigned star = OS_FORMAT_WIDTH_STAR;; text++) {
        unsigned digit = *text - '0';
        if (digit <= 9 && (digit || *number || conversion->precision >= 0)) {
            if (*number >= INT_MAX / 10)
                return text;
            *number = *number * 10 + (int)digit;
            continue;
        }
        unsigned mark = 0;
        while (marks[mark] != *text) {
            if (++mark == sizeof marks - 1)
                return text;
        }
        if (mark < STAR) {
            conversion->flags |= 1U << mark;
        } else if (mark == STAR) {
            conversion->flags |= star;
        } else if (mark == POINT) {
            star = OS_FORMAT_PRECISION_STAR;
            number = &conversion->precision;
            *number = 0;
        } else if (mark > DOLLAR) {
            int step = mark == SHORTER ? -1 : mark < LONGEST ? 1 : 2;
            conversion->size = (int8_t)(conversion->size + step);
        } else if (!(conversion->flags & star)) {
            conversion->argument = (uint16_t)*number;
            *number = 0;
        }
    }
}

NO_INLINE int find(const char *choices, char byte)
{
    for (int index = 0; choices[index]; index++) {
        if (choices[index] == byte)
            return index;
    }
    return -1;
}

/* Taking arguments */

#define FLOATS "aefgAEFG"

/* Returns the bits of an integer or a pointer, and skips a floating-point number. */
NO_INLINE uint64_t take(OsFormat_t *format, int size, bool floats)
{
    /* NOLINTBEGIN(bugprone-branch-clone): the types differ */
    if (!floats)
        return size > 1 ? va_arg(format->arguments, uint64_t)
                        : va_arg(format->arguments, uintptr_t);
    if (size > 1)
        (void)va_arg(format->arguments, long double);
    else
        (void)va_arg(format->arguments, double);
    /* NOLINTEND(bugprone-branch-clone) */
    return 0;
}

/* Makes argument `number` the next. To pass an earlier one, it looks its type up in the format; one
 * that no conversion prints is a width or a precision. */
NO_INLINE void rewind_to(OsFormat_t *format, int number)
{
    va_end(format->arguments);
    va_copy(format->arguments, format->all_arguments);
    for (int passed = 1; passed < number; passed++) {
        OsConversion_t other;
        const char *text = format->text;
        other.size = 0;
        for (; *text; text++) {
            if (*text == '%') {
                text = parse(&other, text + 1);
                if (!*text || other.argument == passed)
                    break;
            }
        }
        take(format, *text && *text != 'n' ? other.size : 0, find(FLOATS, *text) >= 0);
    }
}

NO_INLINE int take_star(OsFormat_t *format, int number)
{
    if (number)
        rewind_to(format, number);
    return (int)take(format, 0, false);
}

/* Conversions */

/* Long division in steps that fit 32 bits, which spares a kilobyte of library code. */
INLINE unsigned divide(uint64_t *value, unsigned base)
{
    uint32_t high = *value >> 32, low = *value;
    if (!high) {
        *value = low / base;
        return low - (uint32_t)*value * base;
    }
    uint32_t middle = high % base << 16 | low >> 16;
    low = middle % base << 16 | (low & 0xFFFF);
    *value = (uint64_t)(high / base) << 32 | middle / base << 16 | low / base;
    return low % base;
}

/* The least `size` at which an integer has 64 bits. */
enum { SIZE_OF_64_BITS = sizeof(long) > sizeof(int) ? 1 : 2 };

NO_INLINE void set_integer(OsFormat_t *format, char letter, uint64_t value)
{
    OsConversion_t *conversion = &format->conversion;
    bool is_signed = letter == 'd' || letter == 'i';
    bool alternate = conversion->flags & OS_FORMAT_ALTERNATE;
    unsigned base = is_signed || letter == 'u' ? 10 : letter == 'o' ? 8 : 16;
    if (conversion->size < SIZE_OF_64_BITS && (sizeof(void *) == sizeof(int) || letter != 'p')) {
        unsigned unused = conversion->size >= 0 ? 0 : conversion->size == -1 ? 16 : 24;
        uint32_t bits = (uint32_t)value << unused;
        value = is_signed ? (uint64_t)((int32_t)bits >> unused) : bits >> unused;
    }
    /* A null pointer is `0` where there is floating point, as in picolibc, and otherwise `0x0`. */
    if (is_signed) {
        format->prefix = (unsigned char)os_format_sign(format, (int64_t)value < 0);
        if ((int64_t)value < 0)
            value = -value;
    } else if (letter == 'p' ? value || !format->put_float : base == 16 && value && alternate) {
        format->prefix = OS_FORMAT_HEX(letter);
    }
    char *end = format->digits + sizeof format->digits, *first = end;
    while (value)
        *--first = os_format_digit(divide(&value, base), letter);
    int zeros = 1;
    if (conversion->precision >= 0) {
        conversion->flags &= ~OS_FORMAT_ZEROS;
        zeros = conversion->precision;
    }
    zeros -= (int)(end - first);
    format->zeros = zeros > 0 ? zeros : base == 8 && alternate;
    format->field = first;
    format->length = (int)(end - first);
}

/* A wide character is the byte of the same value, as for the library's `wctomb`. */
NO_INLINE char character(OsFormat_t *format, int index)
{
    if (!format->is_wide)
        return format->field[index];
    unsigned code = (unsigned)((const wchar_t *)format->field)[index];
    if (code > UCHAR_MAX)
        format->count = EOF;
    return (char)code;
}

INLINE void store_count(const OsFormat_t *format, void *place)
{
    int8_t size = format->conversion.size;
    if (size < -1)
        *(signed char *)place = (signed char)format->count;
    else if (size < 0)
        *(short *)place = (short)format->count;
    else if (size < SIZE_OF_64_BITS)
        *(int *)place = format->count;
    else
        *(long long *)place = (unsigned)format->count;
}

/* Takes the argument, and sets the field. Returns false if `put_float` is to do that. */
NO_INLINE bool convert(OsFormat_t *format, char letter)
{
    enum { UNKNOWN = -1, COUNT, CHARACTER, TEXT = 3, INTEGER = 5, FLOAT = 12 };
    OsConversion_t *conversion = &format->conversion;
    int kind = find("ncCsSdiuoxXp" FLOATS, letter);
    format->prefix = format->zeros = format->length = 0;
    format->is_wide = false;
    format->field = format->digits;
    if (kind == UNKNOWN) {
        if (letter >= '0' && letter <= '9')
            format->count = EOF;
        conversion->width = 0;
        format->prefix = letter == '%' ? '%' : '%' | (unsigned char)letter << 8;
        return true;
    }
    if (kind >= FLOAT && format->put_float)
        return false;
    uint64_t value = take(format, kind == COUNT ? 0 : conversion->size, kind >= FLOAT);
    if (kind >= INTEGER && kind < FLOAT) {
        set_integer(format, letter, value);
        return true;
    }
    conversion->flags &= ~OS_FORMAT_ZEROS;
    bool is_wide = conversion->size > 0 || letter < 'a';
    if (kind == COUNT) {
        store_count(format, (void *)(uintptr_t)value);
    } else if (kind >= FLOAT) {
        format->field = "*float*";
        format->length = sizeof "*float*" - 1;
    } else if (kind < TEXT) {
        if (is_wide && (unsigned)value > UCHAR_MAX)
            format->count = EOF;
        format->digits[format->length++] = (char)value;
    } else {
        const char *text = (const char *)(uintptr_t)value;
        format->field = text ? text : "(null)";
        format->is_wide = text && is_wide;
        while (format->length != conversion->precision && character(format, format->length))
            format->length++;
    }
    return true;
}

NO_INLINE void put_rest_of_field(OsFormat_t *format)
{
    os_format_repeat(format, '0', format->zeros);
    for (int index = 0; index < format->length; index++)
        os_format_repeat(format, character(format, index), 1);
}

int os_format(FILE *stream, const char *text, va_list arguments, OsPutFloat_t *put_float)
{
    if (stream && !(stream->flags & __SWR)) {
        stream->flags |= __SERR;
        return EOF;
    }
    OsFormat_t format;
    OsConversion_t *conversion = &format.conversion;
    format.put_float = put_float;
    format.stream = stream;
    format.text = text;
    format.count = conversion->width = 0;
    va_copy(format.all_arguments, arguments);
    va_copy(format.arguments, arguments);
    for (; *text && format.count >= 0; text++) {
        if (*text != '%' && !stream) { /* quickly enough to keep the UART busy */
            os_console_put(*text);
            format.count++;
            continue;
        }
        if (*text != '%') {
            os_format_repeat(&format, *text, 1);
            continue;
        }
        text = parse(conversion, text + 1);
        if (!*text)
            break;
        if (conversion->flags & OS_FORMAT_WIDTH_STAR) {
            conversion->width = take_star(&format, conversion->width);
            if (conversion->width < 0) {
                conversion->flags |= OS_FORMAT_LEFT;
                conversion->width = (int)-(unsigned)conversion->width;
            }
        }
        if (conversion->flags & OS_FORMAT_PRECISION_STAR)
            conversion->precision = take_star(&format, conversion->precision);
        if (conversion->argument)
            rewind_to(&format, conversion->argument);
        if (convert(&format, *text)) {
            os_format_begin_field(&format);
            put_rest_of_field(&format);
        } else {
            format.put_float(&format, *text);
        }
        os_format_repeat(&format, ' ', conversion->width);
    }
    va_end(format.arguments);
    va_end(format.all_arguments);
    return format.count;
}
