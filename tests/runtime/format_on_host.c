/* Holds the formatter against the host's C library, on random formats: `format_on_host SEED COUNT`.
 * Built with -mlong-double-128 where the host's own `long double` is another than the chip's.
 * lint: -Ios */
#define _GNU_SOURCE
#include <libs/format.h>
#include <math.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <wchar.h>

static char text[64], ours[4096], theirs[4096];
static size_t used;

static uint64_t draw(void)
{
    return (uint64_t)mrand48() << 32 ^ (uint32_t)mrand48();
}

static int below(int limit)
{
    return (int)(draw() % (unsigned)limit);
}

#define PICK(...) \
    (const char *[]){__VA_ARGS__}[below(sizeof(const char *[]){__VA_ARGS__} / sizeof(char *))]

void os_console_put(char byte)
{
    ours[used++] = byte;
}

static int format(const char *pattern, ...)
{
    va_list arguments;
    va_start(arguments, pattern);
    used = 0;
    int count = os_format(NULL, pattern, arguments, os_format_float);
    va_end(arguments);
    ours[used] = '\0';
    return count;
}

static void compare(int our_count, int their_count)
{
    if (our_count != their_count || memcmp(ours, theirs, used) != 0) {
        printf("%s gives %d \"%s\", not %d \"%s\"\n", text, our_count, ours, their_count, theirs);
        exit(1);
    }
}

/* Any bits, short binary fractions that make ties, decimals, and the neighbours of powers of 10. */
static double some_double(void)
{
    static const double edges[] = {0, INFINITY, NAN, 0x1p-1074, 0x1p-1022, 0x1.fffffffffffffp1023};
    union {
        uint64_t bits;
        double value;
    } any = {draw()};
    double sign = below(4) ? 1 : -1, power = pow(10, below(40) - 20);
    switch (below(6)) {
    case 0:
        return any.value;
    case 1:
        return sign * ldexp(below(4096), below(24) - 16);
    case 2:
        return sign * below(100000) * power;
    case 3:
        return sign * power * (1 - pow(10, -below(18)) * below(10));
    case 4:
        any.bits >>= 12 + below(52);
        return any.value;
    default:
        return copysign(edges[below(6)], sign);
    }
}

/* The width and the precision are arguments only if the format has stars. A last `%d` shows whether
 * the conversion took the right argument. */
static bool stars;
static int width, precision;
#define BOTH(...) compare(format(text, __VA_ARGS__), snprintf(theirs, 4096, text, __VA_ARGS__))
#define CHECK(type, expression)                \
    do {                                       \
        type value = (type)(expression);       \
        if (stars)                             \
            BOTH(width, precision, value, 77); \
        else                                   \
            BOTH(value, 77);                   \
    } while (0)

static void choose_format(const char *flags, const char *size, const char *letter)
{
    char chosen[8] = "", numbers[16] = "";
    for (int count = below(4); count--;)
        strncat(chosen, flags + below((int)strlen(flags)), 1);
    stars = !below(4);
    width = below(60) - 30;
    precision = below(20) ? below(24) - 2 : below(1200);
    if (!stars && width > 0)
        sprintf(numbers, "%d", width);
    if (!stars && below(3))
        sprintf(numbers + strlen(numbers), precision < 0 ? "." : ".%d", precision);
    /* glibc pads on the right with zeros if a numbered argument makes the width negative. */
    if (below(3) || (stars && width < 0 && strchr(chosen, '0')))
        sprintf(text, "<%%%s%s%s%s>%%%%%%d", chosen, stars ? "*.*" : numbers, size, letter);
    else if (stars)
        sprintf(text, "%%4$d<%%3$%s*1$.*2$%s%s>%%%%%%4$d", chosen, size, letter);
    else
        sprintf(text, "%%2$d<%%1$%s%s%s%s>%%%%%%2$d", chosen, numbers, size, letter);
}

/* `strfromf128`, whose type is our `long double`, though only GCC has a name for it. */
int print_binary128(char *, size_t, const char *, long double) __asm__("strfromf128");

static void check_long_double(void)
{
    union {
        uint64_t halves[2];
        long double value;
    } any = {{draw(), draw() >> 16 | (uint64_t)(16383 - 1074 + below(2098)) << 48}};
    int digits = below(50);
    const char *letter = PICK("a", "e", "f", "g");
    sprintf(text, "%%.%d%s", digits, letter);
    int count = print_binary128(theirs, sizeof theirs, text, any.value);
    sprintf(text, "%%.%dL%s", digits, letter);
    compare(format(text, any.value), count);
}

static void check_one(void)
{
    const char *size = PICK("", "", "h", "hh", "l", "ll", "j", "z", "t");
    switch (below(10)) {
    case 0:
        choose_format("-", "", "s");
        CHECK(const char *, PICK("", "a", "some more text"));
        break;
    case 1:
        choose_format("-", "", PICK("ls", "S"));
        CHECK(const wchar_t *, &L"some wide text"[below(15)]);
        break;
    case 2:
        choose_format("-", "", PICK("c", "lc", "C"));
        CHECK(int, 1 + below(127));
        break;
    case 3:
    case 4:
        choose_format("-0+ #'", size, PICK("d", "i", "u", "o", "x", "X"));
        if (*size && *size != 'h')
            CHECK(long long, (int64_t)draw() >> below(64));
        else
            CHECK(int, (int32_t)draw() >> below(32));
        break;
    case 5:
        check_long_double();
        break;
    case 6: /* without `#`: glibc drops its zeros where rounding brings on the exponent */
        choose_format("-0+ '", PICK("", "l"), PICK("g", "G"));
        CHECK(double, some_double());
        break;
    default:
        choose_format("-0+ #'", PICK("", "l"), PICK("a", "A", "e", "E", "f", "F"));
        CHECK(double, some_double());
    }
}

int main(int count, char **words)
{
    if (count != 3)
        return 2;
    srand48(strtol(words[1], NULL, 10));
    for (long left = strtol(words[2], NULL, 10); left > 0; left--)
        check_one();
    printf("%s formats agree\n", words[2]);
    return 0;
}
