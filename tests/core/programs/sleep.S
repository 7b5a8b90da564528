/* What ends wfi and wrs.nto, and what does not. */
#include "support/check.inc"

/* The instructions last until a timer that is 1,000 cycles away, or they do not. */
#define TIMED(...) SET_TIMER(1000); AWAIT_CLEAR(TIMER); __VA_ARGS__; csrr a0, mip; andi a0, a0, TIMER
#define SLEEPS(...) TIMED(__VA_ARGS__); EXPECT(a0, TIMER)
#define GOES_ON(...) TIMED(__VA_ARGS__); EXPECT(a0, 0)

    la a1, word
    li a2, TIMER
    csrw mie, a2
    SLEEPS(wfi)
    SLEEPS(lr.w a0, (a1); WRS_NTO)
    SLEEPS(lr.w a0, (a1); sw a0, 4(a1); WRS_NTO)

    /* wrs needs a reservation, and wrs.sto ends by itself. */
    GOES_ON(lr.w a0, (a1); sc.w a0, a0, (a1); WRS_NTO)
    GOES_ON(lr.w a0, (a1); WRS_STO)

    /* Only an interrupt that mie enables wakes the core, even if it was pending before. */
    PUT(MSIP, 1)
    SLEEPS(wfi)
    SLEEPS(lr.w a0, (a1); WRS_NTO)
    csrsi mie, SOFTWARE
    GOES_ON(wfi)
    GOES_ON(lr.w a0, (a1); WRS_NTO)
    PUT(MSIP, 0)

    /* The handler of the interrupt that ends a sleep returns past it. */
    csrw mie, a2
    SET_TIMER(1000)
    AWAIT_CLEAR(TIMER)
    csrsi mstatus, MIE
    TRAPS_AT(TIMER_IRQ, AFTER, 0, wfi)
    SET_TIMER(1000)
    AWAIT_CLEAR(TIMER)
    csrw mie, a2
    TRAPS_AT(TIMER_IRQ, AFTER, 0, lr.w a0, (a1); WRS_NTO)
    PASS

.data
.balign 4
word: .word 0, 0
