/* Pending and enabling, the order among interrupts, vectors, and the non-maskable interrupt. */
#include "support/check.inc"

#define ALL (SOFTWARE | TIMER | EXTERNAL)
#define ONLY(bits) csrci mstatus, MIE; li a0, bits; csrw mie, a0
#define TAKES(cause) TRAPS_AT(cause, AFTER, 0, csrsi mstatus, MIE)

    /* mip shows each source whether or not it is enabled, and cannot be written. */
    PUT(MSIP, 1)
    AWAIT(SOFTWARE)
    EXPECT_CSR(mip, SOFTWARE)
    SET_TIMER(0)
    AWAIT(TIMER)
    EXPECT_CSR(mip, SOFTWARE | TIMER)
    SET_EXTERNAL(1)
    AWAIT(EXTERNAL)
    csrw mip, zero
    EXPECT_CSR(mip, ALL)

    /* It takes both mie and mstatus.MIE, and the write of either has effect at once. */
    csrsi mstatus, MIE
    nop
    csrwi mtval, 1
    TRAPS_AT(SOFTWARE_IRQ, AFTER, 0, csrsi mie, SOFTWARE)
    EXPECT(s7, MPP | MPIE)
    EXPECT_CSR(mstatus, MPP | MPIE | MIE)

    /* External goes first, then software, then the timer. */
    ONLY(ALL)
    TAKES(EXTERNAL_IRQ)
    ONLY(EXTERNAL | TIMER)
    TAKES(EXTERNAL_IRQ)
    ONLY(SOFTWARE | TIMER)
    TAKES(SOFTWARE_IRQ)
    ONLY(TIMER)
    TAKES(TIMER_IRQ)

    /* After mret, a pending interrupt goes before the first instruction and any trap of its own. */
    .macro returns_to instruction:vararg
    ONLY(TIMER)
    la a0, 1f
    csrw mepc, a0
    li a0, MPIE
    csrs mstatus, a0
    TRAPS_AT(TIMER_IRQ, 1b, 0, mret; 1: \instruction)
    .endm
    returns_to nop
    returns_to ecall
    returns_to lw a0, 1(zero)
    returns_to csrci mstatus, MIE

    /* With vectors, an interrupt goes to four times its cause, and an exception to the base. */
    la a0, vectors + 1
    csrw mtvec, a0
    .irp cause, 3, 7, 11
    ONLY(1 << \cause)
    TAKES(0x80000000 | \cause)
    EXPECT(a1, vectors + 4 * \cause + 4)
    .endr
    TRAPS(ECALL, 0, ecall)
    EXPECT(a1, vectors + 4)
    TRAPS(BREAKPOINT, HERE, ebreak)
    EXPECT(a1, vectors + 4)

    /* A source that has gone away is not remembered. */
    ONLY(ALL)
    PUT(MSIP, 0)
    PUT(MTIMECMP + 4, -1)
    SET_EXTERNAL(0)
    AWAIT_CLEAR(ALL)
    csrsi mstatus, MIE
    nop

    /* The watchdog wakes a core that masks everything, goes to the base, and comes once. */
    ONLY(0)
    PUT(SOC_SYSCTL_BASE + SOC_SYSCTL_WATCHDOG_PERIOD, 20)
    PUT(SOC_SYSCTL_BASE + SOC_SYSCTL_WATCHDOG_FEED, 1)
    TRAPS_AT(SOC_CAUSE_WATCHDOG, AFTER, 0, wfi)
    EXPECT(s7, MPP)
    EXPECT(a1, vectors + 4)
    EXPECT_CSR(mip, 0)
    PASS

.balign 64
vectors:
.option norvc
    .rept 17
    jal a1, 1f
    .endr
1:  tail handler
