/* The formatter behind `printfx`, and behind `printf` when that has no floating point. */
#include <libs/format.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The flags, in the order of FLAGS. */
static const char FLAGS[] = "-0+ #";
enum { LEFT = 1, ZEROS = 2, PLUS = 4, SPACE = 8, ALTERNATE = 16 };

typedef struct {
    OsPut_t *put;
    void *sink;
    va_list arguments;
    int count;
    /* Of the present conversion. */
    unsigned flags;
    int width;
    int precision; /* below 0 if there is none */
    int size;      /* `l` counts up and `h` counts down */
} Format_t;

static void repeat(Format_t *format, char byte, int times)
{
    for (; times > 0; times--) {
        format->put(byte, format->sink);
        format->count++;
    }
}

static void put_field(Format_t *format, const char *prefix, int zeros, const char *text, int length)
{
    int padding = format->width - length - zeros;
    for (const char *each = prefix; *each; each++)
        padding--;
    if (!(format->flags & (LEFT | ZEROS)))
        repeat(format, ' ', padding);
    while (*prefix)
        repeat(format, *prefix++, 1);
    if ((format->flags & (LEFT | ZEROS)) == ZEROS)
        repeat(format, '0', padding);
    repeat(format, '0', zeros);
    while (length--)
        repeat(format, *text++, 1);
    if (format->flags & LEFT)
        repeat(format, ' ', padding);
}

static void put_text(Format_t *format, const char *text)
{
    int length = 0;
    while (length != format->precision && text[length])
        length++;
    put_field(format, "", 0, text, length);
}

/* Long division in steps that fit 32 bits, which spares a kilobyte of library code. */
static unsigned divide(uint64_t *value, unsigned base)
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

static uint64_t take_integer(Format_t *format, bool is_signed)
{
    if (format->size > 1 || (format->size == 1 && sizeof(long) > sizeof(int)))
        return va_arg(format->arguments, uint64_t);
    unsigned unused = format->size >= 0 ? 0 : format->size == -1 ? 16 : 24;
    uint32_t value = va_arg(format->arguments, unsigned) << unused;
    return is_signed ? (uint64_t)((int32_t)value >> unused) : value >> unused;
}

static void put_integer(Format_t *format, char conversion)
{
    bool is_signed = conversion == 'd' || conversion == 'i';
    unsigned base = is_signed || conversion == 'u' ? 10 : conversion == 'o' ? 8 : 16;
    uint64_t value = take_integer(format, is_signed);
    const char *prefix = "";
    if (is_signed && (int64_t)value < 0) {
        prefix = "-";
        value = -value;
    } else if (is_signed && format->flags & (PLUS | SPACE)) {
        prefix = format->flags & PLUS ? "+" : " ";
    } else if (conversion == 'p' || (base == 16 && value && format->flags & ALTERNATE)) {
        prefix = conversion == 'X' ? "0X" : "0x";
    }

    char digits[22], *first = digits + sizeof digits;
    while (value) {
        unsigned digit = divide(&value, base);
        *--first = (char)(digit + (digit < 10 ? '0' : conversion == 'X' ? 'A' - 10 : 'a' - 10));
    }
    int length = (int)(digits + sizeof digits - first);
    int zeros = (format->precision < 0 ? 1 : format->precision) - length;
    int least = base == 8 && format->flags & ALTERNATE;
    if (format->precision >= 0)
        format->flags &= ~ZEROS;
    put_field(format, prefix, zeros > least ? zeros : least, first, length);
}

static const char *parse_number(Format_t *format, const char *text, int *number)
{
    if (*text == '*') {
        *number = va_arg(format->arguments, int);
        return text + 1;
    }
    for (*number = 0; *text >= '0' && *text <= '9'; text++)
        *number = *number * 10 + *text - '0';
    return text;
}

static int find(const char *choices, char byte)
{
    for (int index = 0; choices[index]; index++) {
        if (choices[index] == byte)
            return index;
    }
    return -1;
}

/* Reads from after the `%` up to the conversion's letter. */
static const char *parse(Format_t *format, const char *text)
{
    format->flags = 0;
    for (int flag; (flag = find(FLAGS, *text)) >= 0; text++)
        format->flags |= 1U << flag;
    text = parse_number(format, text, &format->width);
    if (format->width < 0) {
        format->flags |= LEFT;
        format->width = -format->width;
    }
    format->precision = -1;
    if (*text == '.')
        text = parse_number(format, text + 1, &format->precision);
    for (format->size = 0; find("hljztL", *text) >= 0; text++)
        format->size += *text == 'h' ? -1 : *text == 'j' || *text == 'L' ? 2 : 1;
    return text;
}

static void convert(Format_t *format, char conversion)
{
    if (find("diuoxXp", conversion) >= 0) {
        format->size += conversion == 'p';
        put_integer(format, conversion);
        return;
    }
    format->flags &= ~ZEROS;
    if (conversion == 's') {
        const char *text = va_arg(format->arguments, const char *);
        put_text(format, text ? text : "(null)");
    } else if (conversion == 'c') {
        char byte = (char)va_arg(format->arguments, int);
        put_field(format, "", 0, &byte, 1);
    } else if (find("aefg", (char)(conversion | ' ')) >= 0) {
        if (format->size > 1) /* NOLINT(bugprone-branch-clone): the types differ */
            (void)va_arg(format->arguments, long double);
        else
            (void)va_arg(format->arguments, double);
        put_field(format, "", 0, "*float*", sizeof "*float*" - 1);
    } else {
        repeat(format, '%', conversion != '%');
        repeat(format, conversion, 1);
    }
}

int os_format(OsPut_t *put, void *sink, const char *text, va_list arguments)
{
    Format_t format;
    format.put = put;
    format.sink = sink;
    format.count = 0;
    va_copy(format.arguments, arguments);
    for (; *text; text++) {
        if (*text != '%') {
            repeat(&format, *text, 1);
            continue;
        }
        text = parse(&format, text + 1);
        if (!*text)
            break;
        convert(&format, *text);
    }
    va_end(format.arguments);
    return format.count;
}
