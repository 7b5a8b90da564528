/* sinf, cosf and sincosf for a chip with an FPU. The C library's take up to 220 cycles for an angle
 * within two turns, and have loops for larger ones. These have none, and err by less than one unit
 * in the last place. An application's own definitions win.
 * lint: -march=rv32imafc -mabi=ilp32f */
#include <stdint.h>

#ifdef __riscv_flen

#define WEAK __attribute__((weak))
#define FMA  __builtin_fmaf

/* An angle as a whole number of right angles, plus `high` and `low`, which are about pi / 4 at
 * most. */
typedef struct {
    uint32_t quadrant;
    float high, low;
} Reduced_t;

/* Their sum is pi / 2, to 72 bits. */
static const float HALF_PI[] = {0x1.921FB6p0F, -0x1.777A5Cp-25F, -0x1.EE59DAp-50F};

/* A product that the compiler cannot fuse with a later addition. */
static inline float rounded_product(float a, float b)
{
    return FMA(a, b, 0);
}

/* Cody and Waite's method: the first difference is exact, and `low` gathers the second's error. */
static inline Reduced_t reduce_small(float angle)
{
    int32_t quadrant = (int32_t)FMA(angle, 1 / HALF_PI[0], __builtin_copysignf(0.5F, angle));
    float count = (float)quadrant;
    float first = FMA(-count, HALF_PI[0], angle), second = rounded_product(count, HALF_PI[1]);
    float high = first - second;
    float rest = FMA(count, HALF_PI[2], FMA(count, HALF_PI[1], -second));
    return (Reduced_t){(uint32_t)quadrant, high, first - high - second - rest};
}

/* Payne and Hanek's method: of 2 / pi, only 96 bits matter, and the exponent says which. Earlier
 * ones add whole turns. */
static __attribute__((noinline)) Reduced_t reduce_large(float angle)
{
    static const uint32_t TWO_OVER_PI[] = {0,          0xA2F9836E, 0x4E441529, 0xFC2757D1,
                                           0xF534DDC0, 0xDB629599, 0x3C439041, 0xFE5163AB};
    union {
        float value;
        uint32_t bits;
    } given = {angle};
    uint32_t significand = (given.bits & 0x7FFFFF) | 0x800000,
             from = (given.bits >> 23 & 0xFF) - 120;
    const uint32_t *words = TWO_OVER_PI + from / 32;
    uint32_t shift = from % 32;
    uint64_t first = words[0] << shift | words[1] >> 1 >> (31 - shift);
    uint64_t second = words[1] << shift | words[2] >> 1 >> (31 - shift);
    uint64_t third = words[2] << shift | words[3] >> 1 >> (31 - shift);

    /* In right angles, with 62 bits after the point. Then its fraction, in three exact floats. */
    uint64_t turn =
        (first * significand << 32) + second * significand + (third * significand >> 32);
    turn = angle < 0 ? -turn : turn;
    float top = (float)(int32_t)((int64_t)(turn << 2) >> 40) * 0x1p-24F;
    float middle = (float)(uint32_t)(turn >> 14 & 0xFFFFFF) * 0x1p-48F;
    float bottom = (float)(uint32_t)(turn & 0x3FFF) * 0x1p-62F;

    /* An infinity or a NaN less itself is a NaN. */
    float part = top + middle + (angle - angle), rest = top - part + middle + bottom;
    float high = rounded_product(part, HALF_PI[0]);
    float low = FMA(rest, HALF_PI[0], FMA(part, HALF_PI[1], FMA(part, HALF_PI[0], -high)));
    return (Reduced_t){(uint32_t)((turn + (1ULL << 61)) >> 62), high, low};
}

/* Taylor's series, with the first derivative for `low`. The largest term is added last. */
static inline float sine_of(Reduced_t angle)
{
    float x = angle.high, square = rounded_product(x, x), result;
    if (angle.quadrant & 1) {
        float series = FMA(square, -1.0F / 3628800, 1.0F / 40320);
        series = FMA(square * square, series, FMA(square, -1.0F / 720, 1.0F / 24));
        float head = FMA(square, -0.5F, 1), lost = FMA(-0.5F * x, x, 1 - head);
        result = head + FMA(square * square, series, FMA(-x, angle.low, lost));
    } else {
        float series = FMA(square, 1.0F / 362880, -1.0F / 5040);
        series = FMA(square, FMA(square, series, 1.0F / 120), -1.0F / 6);
        result = x + FMA(square * x, series, FMA(-0.5F * square, angle.low, angle.low));
    }
    return angle.quadrant & 2 ? -result : result;
}

/* The sine of the angle plus so many right angles. */
static float sine(float angle, uint32_t quadrants)
{
    float size = __builtin_fabsf(angle);
    if (size < 0x1p-12F)
        return quadrants ? 1 : angle;
    Reduced_t reduced = size < 0x1p13F ? reduce_small(angle) : reduce_large(angle);
    reduced.quadrant += quadrants;
    return sine_of(reduced);
}

WEAK float sinf(float angle)
{
    return sine(angle, 0);
}

WEAK float cosf(float angle)
{
    return sine(angle, 1);
}

WEAK void sincosf(float angle, float *sin, float *cos)
{
    *sin = sine(angle, 0);
    *cos = sine(angle, 1);
}

#endif
