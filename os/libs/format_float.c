/* Prints floating-point numbers exactly, rounded to nearest with ties to even, using only integers.
 *
 * A number's digits come one at a time, from the most significant on, so no buffer limits the
 * precision. They are made twice: once to find the rounding and the length, and once to print.
 * A digit's *place* is its power of the base: 0 for the units, and -1 just after the point. */
#include <float.h>
#include <libs/format.h>
#include <limits.h>
#include <stdbool.h>

_Static_assert(LDBL_MANT_DIG == 113, "long double must be IEEE 754's binary128");

enum {
    LIMB_BITS = 16,
    MANTISSA_LIMBS = 8,
    CHUNK_DIGITS = 4,
    /* What a `double` can reach, as powers of 2. Further out, a `long double` would need 2 KiB. */
    MAX_EXPONENT = DBL_MAX_EXP - 1,
    MIN_EXPONENT = DBL_MIN_EXP - DBL_MANT_DIG,
    WORK_LIMBS = DBL_MAX_10_EXP / CHUNK_DIGITS + 1,
    NO_PLACE = INT16_MIN,
};
_Static_assert((LDBL_MANT_DIG - MIN_EXPONENT) / LIMB_BITS + 1 < WORK_LIMBS, "a fraction must fit");

/* With its own alignment it would take more stack. */
typedef long double Extended_t __attribute__((aligned(8)));

typedef struct {
    union {
        uint16_t work[WORK_LIMBS];
        double plain; /* the argument, whose limbs are little-endian */
        Extended_t extended;
    };
    /* The value is mantissa * 2^(exponent - 112), so its last limb is the bit before the point. */
    uint16_t *mantissa;
    int16_t exponent;
    uint8_t base; /* 10 or 16 */
    /* The digits that are yet to come, in order: `chunk_digits` in `chunk`; the whole part, in
     * chunks from `work[end - 1]` down to `work[point]`; and below those the fraction, in binary.
     */
    uint8_t chunk_digits, point, end;
    uint8_t used; /* the fraction's limbs from this one up are 0 */
    uint16_t chunk;
} Number_t;

typedef enum { FINITE, INFINITE, NOT_A_NUMBER } Class_t;

/* Takes the argument apart. */
static Class_t take(Number_t *number, OsFormat_t *format, bool *is_negative)
{
    _Static_assert(sizeof format->mantissa == MANTISSA_LIMBS * sizeof(uint16_t), "it must fit");
    uint16_t *mantissa = number->mantissa = format->mantissa;
    unsigned top, bias;
    /* NOLINTBEGIN(clang-analyzer-valist.Uninitialized): `os_format` has set it */
    if (format->conversion.size > 1) {
        number->extended = va_arg(format->arguments, long double);
        for (int index = 0; index < MANTISSA_LIMBS; index++)
            mantissa[index] = number->work[index];
        top = number->work[7];
        *is_negative = top >> 15;
        bias = LDBL_MAX_EXP - 1;
    } else {
        number->plain = va_arg(format->arguments, double);
        unsigned carry = 0;
        mantissa[0] = mantissa[1] = mantissa[2] = 0;
        for (int index = 0; index < 4; index++, carry >>= LIMB_BITS) {
            carry |= (unsigned)number->work[index] << 12;
            mantissa[index + 3] = (uint16_t)carry;
        }
        top = carry;
        *is_negative = top >> 11;
        bias = DBL_MAX_EXP - 1;
    }
    /* NOLINTEND(clang-analyzer-valist.Uninitialized) */
    unsigned biased = top & (2 * bias + 1), fraction = 0;
    for (int index = 0; index < MANTISSA_LIMBS - 1; index++)
        fraction |= mantissa[index];
    mantissa[MANTISSA_LIMBS - 1] = biased != 0;
    number->exponent = (int16_t)(biased ? biased - bias : fraction ? 1 - bias : 0);
    return biased <= 2 * bias ? FINITE : fraction ? NOT_A_NUMBER : INFINITE;
}

/* The value's 16 bits whose lowest is worth 65536^power. */
static unsigned limb(const Number_t *number, int power)
{
    int bit = (power + MANTISSA_LIMBS - 1) * LIMB_BITS - number->exponent;
    unsigned index = (unsigned)(bit >> 4), pair = 0;
    if (index < MANTISSA_LIMBS)
        pair = number->mantissa[index];
    if (index + 1 < MANTISSA_LIMBS)
        pair |= (unsigned)number->mantissa[index + 1] << LIMB_BITS;
    return pair >> (bit & 15) & 0xFFFF;
}

static unsigned chunk_base(const Number_t *number)
{
    return number->base == 10 ? 10000 : 0x10000;
}

/* By the reciprocal, 2^45 / 10000 rounded up: in code that is built for size, `/` is a division. */
static uint32_t divide_by_10000(uint32_t value)
{
    return (uint32_t)(value * 0xD1B71759ULL >> 45);
}

/* Goes back to before the first digit. Returns that digit's place; it may be a leading zero. In
 * hexadecimal the whole part is 0 or 1, so it is made as in decimal. */
static int restart(Number_t *number)
{
    int end = 0;
    for (int power = (number->exponent >> 4) - MANTISSA_LIMBS + 1; power < 0; power++) {
        number->work[end] = (uint16_t)limb(number, power);
        end += end || number->work[0];
    }
    int point = end;
    for (int power = number->exponent >> 4; power >= 0; power--) {
        uint32_t carry = limb(number, power);
        for (int index = point; index < end || carry; index++) {
            if (index == end)
                number->work[end++] = 0;
            uint32_t sum = ((uint32_t)number->work[index] << LIMB_BITS) + carry;
            carry = divide_by_10000(sum);
            number->work[index] = (uint16_t)(sum - carry * 10000);
        }
    }
    number->point = (uint8_t)point;
    number->end = (uint8_t)end;
    number->chunk = number->chunk_digits = 0;
    number->used = (uint8_t)(point < MANTISSA_LIMBS ? point : MANTISSA_LIMBS);
    return (end - point) * CHUNK_DIGITS - 1;
}

static unsigned next_digit(Number_t *number)
{
    uint32_t chunk = number->chunk;
    if (!number->chunk_digits--) {
        number->chunk_digits = CHUNK_DIGITS - 1;
        if (number->end > number->point) {
            chunk = number->work[--number->end];
        } else {
            uint32_t factor = chunk_base(number);
            uint16_t *each = number->work, *end = each + number->used;
            for (; each < end; each++, chunk >>= LIMB_BITS)
                *each = (uint16_t)(chunk += *each * factor);
            if (chunk && number->used < number->point) {
                number->work[number->used++] = (uint16_t)chunk;
                chunk = 0;
            }
        }
    }
    chunk *= number->base;
    unsigned digit = number->base == 10 ? divide_by_10000(chunk) : chunk >> LIMB_BITS;
    number->chunk = (uint16_t)(chunk - digit * chunk_base(number));
    return digit;
}

/* Whether a digit other than 0 is yet to come. */
static bool has_more(const Number_t *number)
{
    for (int index = number->end > number->point ? number->end : number->used; index--;) {
        if (number->work[index])
            return true;
    }
    return number->chunk;
}

/* The rounded number. Its digits are the exact ones, but for 1 more in `last` if it goes `up`. */
typedef struct {
    int first, last; /* the places of the outermost digits that are not 0; both 0 for zero */
    bool up;
} Rounded_t;

/* Keeps `digits` digits after the point if `is_fixed`, and otherwise after the first digit. */
static Rounded_t round_to(Number_t *number, int digits, bool is_fixed)
{
    int place = restart(number), first = NO_PLACE, last = 0;
    int has_room = place + 1; /* the lowest place so far that a carry would not run through */
    unsigned digit = 0;
    for (; has_more(number) && (is_fixed ? 0 : first) - place <= digits; place--) {
        digit = next_digit(number);
        if (digit && first == NO_PLACE)
            first = place;
        if (digit)
            last = place;
        if (digit != number->base - 1U)
            has_room = place;
    }
    unsigned twice = 2 * next_digit(number);
    bool up = twice > number->base || (twice == number->base && (digit % 2 || has_more(number)));
    if (up) {
        last = has_room;
        first = first > last ? first : last;
    }
    return (Rounded_t){first == NO_PLACE ? 0 : first, last, up};
}

static void put_word(OsFormat_t *format, const char *word, char letter)
{
    format->conversion.flags &= ~OS_FORMAT_ZEROS;
    format->length = 3;
    os_format_begin_field(format);
    for (; *word; word++)
        os_format_repeat(format, (char)(*word | (letter & ' ')), 1);
}

void os_format_float(OsFormat_t *format, char letter)
{
    Number_t number;
    bool is_negative;
    Class_t class = take(&number, format, &is_negative);
    format->prefix = (unsigned char)os_format_sign(format, is_negative);
    char style = (char)(letter | ' ');
    int exponent = number.exponent;
    if (class != FINITE || (style != 'a' && exponent > MAX_EXPONENT)) {
        put_word(format, class == NOT_A_NUMBER ? "NAN" : "INF", letter);
        return;
    }
    number.base = style == 'a' ? 16 : 10;
    if (style == 'a') {
        number.exponent = 0;
    } else if (exponent < MIN_EXPONENT) {
        number.exponent = 0;
        for (int index = 0; index < MANTISSA_LIMBS; index++)
            number.mantissa[index] = 0;
    }

    bool alternate = format->conversion.flags & OS_FORMAT_ALTERNATE;
    int decimals = format->conversion.precision;
    bool drops_zeros = style == 'a' ? decimals < 0 : style == 'g' && !alternate;
    if (decimals < 0)
        decimals = style == 'a' ? MANTISSA_LIMBS * CHUNK_DIGITS : 6;
    decimals -= style == 'g' && decimals;
    Rounded_t rounded = round_to(&number, decimals, style == 'f' || style == 'a');
    if (style == 'g' && rounded.first >= -4 && rounded.first <= decimals) {
        style = 'f';
        if (__builtin_sub_overflow(decimals, rounded.first, &decimals))
            decimals = INT_MAX;
    }
    int units = 0; /* the place that the point follows */
    if (style != 'f' && style != 'a')
        units = exponent = rounded.first;
    if (drops_zeros && decimals > units - rounded.last)
        decimals = units > rounded.last ? units - rounded.last : 0;
    bool has_point = decimals || alternate;
    int top = rounded.first > units ? rounded.first : units;

    unsigned length = (unsigned)decimals + has_point + (top - units + 1);
    unsigned magnitude = exponent < 0 ? -exponent : exponent, scale = 0;
    if (style != 'f') {
        length += 3;
        for (scale = 1; scale * 10 <= magnitude || (style != 'a' && scale == 1); scale *= 10)
            length++;
    }
    if (style == 'a')
        format->prefix |= OS_FORMAT_HEX(letter) << (format->prefix ? 8 : 0);
    format->length = (int)length;
    os_format_begin_field(format);

    int start = restart(&number);
    for (int place = start > top ? start : top;
         place >= units || (decimals && place >= rounded.last); place--) {
        unsigned digit = place <= start && place >= rounded.last ? next_digit(&number) : 0;
        digit += rounded.up && place == rounded.last;
        os_format_repeat(format, os_format_digit(digit, letter), place <= top);
        os_format_repeat(format, '.', has_point && place == units);
        decimals -= place < units;
    }
    os_format_repeat(format, '0', decimals);

    if (scale) {
        os_format_repeat(format, (char)((style == 'a' ? 'P' : 'E') | (letter & ' ')), 1);
        os_format_repeat(format, exponent < 0 ? '-' : '+', 1);
        for (; scale; scale /= 10)
            os_format_repeat(format, (char)('0' + magnitude / scale % 10), 1);
    }
}
