/* sinf, cosf and sincosf are within one unit in the last place of the C library's doubles.
 * run: fpu=True cores=1 board=qemu */
#define _GNU_SOURCE /* NOLINT: for sincosf */
#include "check.h"

#include <math.h>

OS_TASK(compare, 1, 1024, 1);

static bool is_close(float found, double exact)
{
    int exponent;
    (void)frexp(exact, &exponent);
    return fabs(found - exact) < ldexp(1, exponent - 24);
}

static void check(float angle)
{
    float sine, cosine;
    sincosf(angle, &sine, &cosine);
    assert(is_close(sine, sin(angle)) && is_close(cosine, cos(angle)));
    assert(sinf(-angle) == -sine && cosf(-angle) == cosine);
}

OS_TASKENTRY(compare)
{
    for (uint32_t bits = 0x30000000; bits < 0x7F800000; bits += 0x30001) {
        float angle;
        memcpy(&angle, &bits, sizeof angle);
        check(angle);
    }
    /* Near a multiple of pi / 2, one of the two loses most of its digits. */
    for (int quadrant = 1; quadrant < 8000; quadrant++)
        check((float)(quadrant * M_PI_2));

    volatile float zero = 0, huge = INFINITY;
    assert(signbit(sinf(-zero)) && cosf(zero) == 1);
    assert(isnan(sinf(huge)) && isnan(cosf(-huge)) && isnan(sinf(huge - huge)));
}
