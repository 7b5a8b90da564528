/* Every core adds 1 to the word at COUNTER, ADDS times: by LR/SC if its bit of RESERVING is set,
 * otherwise by amoadd.w, and with the interrupts in ENABLED. The last core to finish ends the run. */
#include "support/rounds.inc"

    start_cores first, other, other, other, other, other, other, other, \
        other, other, other, other, other, other, other, other

first:
    li a1, COUNTER
    sw zero, (a1)
other:
    start_at zero
    la t0, handler
    csrw mtvec, t0
    li t0, ENABLED
    csrw mie, t0
    li s0, 1
    csrr t0, mhartid
    addi t1, t0, 1
    csrw SOC_CSR_TAG, t1
    csrsi mstatus, 8

    li a1, COUNTER
    li a2, ADDS
    li a3, 0
    li a4, 1
    li t1, RESERVING
    srl t1, t1, t0
    andi t1, t1, 1
    bnez t1, reserving

1:  amoadd.w a0, a4, (a1)
    add a3, a3, a0
    addi a2, a2, -1
    bnez a2, 1b
    j done

reserving:
    lr.w a0, (a1)
    addi t0, a0, 1
    sc.w t0, t0, (a1)
    bnez t0, reserving
    add a3, a3, a0
    addi a2, a2, -1
    bnez a2, reserving

done:
    la a1, sum_of_old_values
    amoadd.w zero, a3, (a1)
    la a1, finished
    amoadd.w a0, a4, (a1)
    li t0, OS_CORES - 1
    beq a0, t0, pass
    j park

/* Sets the timer again, up to 8 us ahead. */
.balign 4
handler:
    li s1, 1664525
    mul s0, s0, s1
    csrr s1, time
    add s0, s0, s1
    srli s2, s0, 19
    add s1, s1, s2
    sw s1, (OWN_MTIMECMP)
    mret

.data
.balign 4
sum_of_old_values: .word 0
finished: .word 0
