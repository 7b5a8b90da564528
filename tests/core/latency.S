/* A timer interrupt meets every kind of instruction, a cycle later in each of ROUNDS rounds.
 * `results` gets the nanoseconds from `mtimecmp` to the handler's first instruction, and mepc. */
#include "support/rounds.inc"

    start_cores core1

core1:
    la t0, handler
    csrw mtvec, t0
    la s1, results
    li s0, 0
    li a1, DATA
    sw a1, (a1)
round:
    start_at zero
    csrr s2, time
    addi t0, s0, 40 /* once interrupts are on, and before `first` */
    li t1, CYCLE_NS
    mul t0, t0, t1
    add s2, s2, t0
    sw s2, (OWN_MTIMECMP)
1:  csrr t0, mip
    bnez t0, 1b
    csrsi mstatus, 8
    .rept 50
    nop
    .endr

first:
#include "core/every_instruction.inc"
    wfi
last:
    j last

.balign 4
handler:
    csrr t0, time
    sub t0, t0, s2
    sw t0, 0(s1)
    csrr t0, mepc
    sw t0, 4(s1)
    addi s1, s1, 8
    next_round
    addi s0, s0, 1
    li t0, ROUNDS
    bne s0, t0, round
    j pass

.data
.balign 4
results: .skip 8 * ROUNDS
