/* The C library's inline functions for an FPU. Its `fminf` and `fmaxf` first make two calls to look
 * for a signalling NaN, which takes 30 cycles. C does not say what they do with one, so unless the
 * application has -fsignaling-nans, they are left as the one instruction. */
#pragma GCC system_header

#pragma push_macro("issignaling")
#ifndef __SUPPORT_SNAN__
#undef issignaling
#define issignaling(value) 0
#endif

#include_next <machine/math.h>

#pragma pop_macro("issignaling")
