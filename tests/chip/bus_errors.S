/* Core 1 loads, stores or adds just past the end of a memory while the other cores add to its last
 * word, LAST. It starts a cycle later in each round. Every try must fault, and every sum land. */
#include "support/rounds.inc"

    start_cores faulting, adding, adding, adding

faulting:
    li s2, LAST
    sw zero, (s2)
    la t0, handler
    csrw mtvec, t0
    addi s2, s2, 4
    li s0, 0
    li s1, 0
1:  start_at s0
    .option norvc
    lw a0, (s2)
    amoadd.w a0, s2, (s2)
    sw s2, (s2)
    jalr s2
    .option rvc
    next_round
    addi s0, s0, 1
    li t0, ROUNDS
    bne s0, t0, 1b
    start_at zero
    sw s1, faults, t0
    j pass

.balign 4
handler:
    csrr t0, mtval
    bne t0, s2, wrong
    addi s1, s1, 1
    csrr t0, mepc
    bne t0, s2, 1f
    addi t0, ra, -4
1:  addi t0, t0, 4
    csrw mepc, t0
    mret

.balign 4
wrong:
    li a0, 2
    j finish

adding:
    la t0, wrong
    csrw mtvec, t0
    li s2, LAST
    li s0, ROUNDS
    li s1, 1
1:  li a0, ROUNDS / 2
    start_at a0
    .rept ADDS
    amoadd.w zero, s1, (s2)
    .endr
    next_round
    addi s0, s0, -1
    bnez s0, 1b
    j park

.data
.balign 4
faults: .word 0
