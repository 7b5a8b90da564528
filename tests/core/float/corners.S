/* Results that the specification spells out, and that random operands seldom reach. */
#include "support/check.inc"

#define ONE      0x3F800000
#define MINUS    0x80000000
#define INFINITE 0x7F800000
#define QUIET    0x7FC00000
#define SIGNALS  0x7F800001
#define INVALID  0x10
#define INEXACT  0x01
#define TINY     0x03

#define GIVES(a, b, c, result, flags, ...)                                            \
    li a0, a; fmv.w.x fa1, a0; li a0, b; fmv.w.x fa2, a0; li a0, c; fmv.w.x fa3, a0; \
    fscsr zero; __VA_ARGS__; fmv.x.w a0, fa0; EXPECT(a0, result); EXPECT_CSR(fflags, flags)

    li a0, 0x2000
    csrs mstatus, a0

    .irp name, fmin.s, fmax.s
    GIVES(SIGNALS, ONE, 0, ONE, INVALID, \name fa0, fa1, fa2)
    GIVES(ONE, SIGNALS, 0, ONE, INVALID, \name fa0, fa1, fa2)
    GIVES(ONE, QUIET + 5, 0, ONE, 0, \name fa0, fa1, fa2)
    GIVES(QUIET + 5, MINUS + QUIET, 0, QUIET, 0, \name fa0, fa1, fa2)
    GIVES(SIGNALS, QUIET + 5, 0, QUIET, INVALID, \name fa0, fa1, fa2)
    .endr
    GIVES(0, MINUS, 0, MINUS, 0, fmin.s fa0, fa1, fa2)
    GIVES(MINUS, 0, 0, 0, 0, fmax.s fa0, fa1, fa2)

    GIVES(INFINITE, 0, QUIET, QUIET, INVALID, fmadd.s fa0, fa1, fa2, fa3)
    GIVES(ONE, ONE, ONE, 0, 0, fmsub.s fa0, fa1, fa2, fa3, rup)
    GIVES(ONE, ONE, ONE, MINUS, 0, fnmsub.s fa0, fa1, fa2, fa3, rdn)
    GIVES(0, ONE, 0, MINUS, 0, fnmadd.s fa0, fa1, fa2, fa3, rup)

    /* Both round to the least normal number. Only the second would not with a wider exponent. */
    GIVES(0x007FFFFF, ONE + 1, 0, 0x00800000, INEXACT, fmul.s fa0, fa1, fa2, rne)
    GIVES(0x00800000, ONE - 1, 0, 0x00800000, TINY, fmul.s fa0, fa1, fa2, rne)
    PASS
