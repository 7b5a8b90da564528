/* A timer interrupt meets the floating-point unit at work, a cycle later in each of ROUNDS rounds.
 * `results` gets the nanoseconds from `mtimecmp` to the handler's first instruction, and mepc.
 * The handler takes a root of its own, and each round must still end with the right result. */
#include "support/check.inc"

    li t0, 0x2000
    csrs mstatus, t0
    la t0, interrupted
    csrw mtvec, t0
    la s1, results
    li s6, SOC_BANKS_BASE
    li s0, 0
    li t0, 9
    fcvt.s.w fs0, t0
    li t0, TIMER
    csrw mie, t0
round:
    li s3, MTIMECMP
    li t0, -1
    sw t0, (s3)
    sw zero, 4(s3)
    addi t0, s0, 12 /* once interrupts are on, and before `first` */
    li t1, CYCLE_NS
    mul t0, t0, t1
    csrr s2, time
    add s2, s2, t0
    sw s2, (s3)
    li s4, 0
    csrsi mstatus, MIE
    .rept 16
    nop
    .endr

first:
    fmul.s fa0, fs0, fs0 /* 81 */
    fdiv.s fa1, fa0, fs0 /* 9 */
    fsqrt.s fa1, fa1     /* 3 */
    fmadd.s fa0, fa1, fa1, fa0
    fsw fa0, (s6)
    flw fa2, (s6)
    fcvt.w.s a0, fa2
    fadd.s fa2, fa2, fa2
    frflags a1
last:
    beqz s4, last

    EXPECT(a0, 90)
    EXPECT(a1, 0)
    addi s1, s1, 8
    sw s4, -8(s1)
    sw s5, -4(s1)
    addi s0, s0, 1
    li t0, ROUNDS
    bne s0, t0, round
    PASS

.balign 4
interrupted:
    csrr s4, time
    fsqrt.s ft0, fs0
    sub s4, s4, s2
    csrr s5, mepc
    li t6, -1
    sw t6, 4(s3)
    fcvt.w.s gp, ft0
    mv s7, gp
    EXPECT(s7, 3)
    mret

.data
.balign 4
results: .skip 8 * ROUNDS + 4
