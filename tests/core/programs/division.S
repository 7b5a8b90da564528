/* The specification's table of division by zero and of overflow, and rounding towards zero. */
#include "support/check.inc"

#define GIVES(operation, dividend, divisor, result) \
    li a1, dividend; li a2, divisor; operation a0, a1, a2; EXPECT(a0, result)

    .irp dividend, 0, 7, -7, 0x80000000
    GIVES(div, \dividend, 0, -1)
    GIVES(divu, \dividend, 0, -1)
    GIVES(rem, \dividend, 0, \dividend)
    GIVES(remu, \dividend, 0, \dividend)
    .endr

    GIVES(div, 0x80000000, -1, 0x80000000)
    GIVES(rem, 0x80000000, -1, 0)
    GIVES(divu, 0x80000000, -1, 0)
    GIVES(remu, 0x80000000, -1, 0x80000000)

    GIVES(div, -7, 2, -3)
    GIVES(rem, -7, 2, -1)
    GIVES(div, 7, -2, -3)
    GIVES(rem, 7, -2, 1)
    GIVES(div, -7, -2, 3)
    GIVES(rem, -7, -2, -1)
    PASS
