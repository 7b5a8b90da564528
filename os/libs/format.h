/* The formatter behind `printfx` and the whole `printf` family: all of C11's and POSIX's formats,
 * in the "C" locale. It needs no library, no heap and no `errno`, so it works in any context. */
#ifndef OS_LIBS_FORMAT_H
#define OS_LIBS_FORMAT_H

#include <stdarg.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

/* One conversion specification. `argument` is the `n` of `%n$`, or 0. */
typedef struct {
    int width;     /* each byte that is printed takes 1 off it */
    int precision; /* below 0 if there is none */
    uint16_t argument;
    uint8_t flags;
    int8_t size; /* `l` counts up and `h` counts down; `j` and `L` are as `ll` */
} OsConversion_t;

/* The flags. With a star, the width or precision holds the `m` of `*m$`, or 0, until it is read. */
#define OS_FORMAT_FLAGS "-0+ #'"
enum {
    OS_FORMAT_LEFT = 1,
    OS_FORMAT_ZEROS = 2,
    OS_FORMAT_PLUS = 4,
    OS_FORMAT_SPACE = 8,
    OS_FORMAT_ALTERNATE = 16,
    OS_FORMAT_GROUPS = 32, /* which the "C" locale does not have */
    OS_FORMAT_WIDTH_STAR = 64,
    OS_FORMAT_PRECISION_STAR = 128,
};

typedef struct OsFormat OsFormat_t;

/* Takes a floating-point argument, and prints it but for the padding on its right. */
typedef void OsPutFloat_t(OsFormat_t *format, char letter);
OsPutFloat_t os_format_float;

struct OsFormat {
    OsPutFloat_t *put_float;
    FILE *stream;
    const char *text;
    va_list all_arguments, arguments; /* the second has those that are left */
    int count;                        /* of bytes so far; below 0 from the first failure on */
    OsConversion_t conversion;
    /* The field, which is what a conversion prints inside its padding. */
    uint32_t prefix; /* a sign, `0x` or both, with the first byte in the lowest bits */
    int zeros, length;
    const char *field;
    bool is_wide;
    union {
        char digits[22]; /* enough for 64 bits in octal */
        uint16_t mantissa[8];
    };
};

/* Prints to `stream` or, with NULL, straight to the console.
 * Returns the number of bytes, or a negative number if the stream failed, a wide character has no
 * byte, or a number in the format or the result is too large for an `int`. With no `put_float`, a
 * floating-point argument is skipped, and prints as `*float*`. */
int os_format(FILE *stream, const char *text, va_list arguments, OsPutFloat_t *put_float);

/* For format_float.c. */

void os_format_repeat(OsFormat_t *format, char byte, int times);

/* Prints the padding and the prefix, which stand before the field's `zeros` and `length` bytes. */
void os_format_begin_field(OsFormat_t *format);

/* The prefix `0x`, in the case of the conversion's `letter`. */
#define OS_FORMAT_HEX(letter) ('0' | ('X' | ((letter) & ' ')) << 8)

static inline char os_format_sign(const OsFormat_t *format, bool is_negative)
{
    unsigned flags = format->conversion.flags;
    return is_negative ? '-' : flags & OS_FORMAT_PLUS ? '+' : flags & OS_FORMAT_SPACE ? ' ' : '\0';
}

/* `letter` is the conversion's, whose case the digit takes. */
static inline char os_format_digit(unsigned digit, char letter)
{
    return (char)(digit < 10 ? '0' + digit : ('A' - 10 + digit) | (letter & ' '));
}

#endif
