/* In round n, core n + 1 adds to a word of its own bank and to a shared one without end, and core 1
 * stops it, a cycle later each time: by system control, or BY_INTERRUPT, whose handler sleeps.
 * Both words must then be free, and stay as they are. */
#include "support/rounds.inc"

    start_cores stopping, adding, adding, adding

stopping:
    li s0, 1
1:  addi a0, s0, 50 + FIRST_DELAY
    li a1, 1
#if BY_INTERRUPT
    li a2, SOC_CLINT_BASE + SOC_CLINT_MSIP
    slli t0, s0, 2
    add a2, a2, t0
#else
    sll a1, a1, s0
    li a2, SOC_SYSCTL_BASE + SOC_SYSCTL_STOP
#endif
    start_at a0
    sw a1, (a2)
    call own_word
    la a2, shared_word
    li a0, 200
    start_at a0
    amoswap.w a0, zero, (a1)
    amoswap.w a0, zero, (a2)
    beqz a0, wrong
    li a0, 1000
    start_at a0
    lw a1, (a1)
    lw a2, (a2)
    or a1, a1, a2
    bnez a1, wrong
    next_round
    addi s0, s0, 1
    li t0, OS_CORES
    bne s0, t0, 1b
    j pass
wrong:
    li a0, 2
    j finish

adding:
    csrr s0, mhartid
    mul ROUND_TIME, ROUND_TIME, s0
    call own_word
    la a2, shared_word
    la t0, park
    csrw mtvec, t0
    start_at zero
    csrwi mie, 8
    csrsi mstatus, 8
1:  amoadd.w zero, s0, (a1)
    amoadd.w zero, s0, (a2)
    j 1b

/* Of the core whose mhartid is in s0, into a1. */
own_word:
    li a1, SOC_BANKS_STRIDE
    mul a1, a1, s0
    li t0, SOC_BANKS_BASE
    add a1, a1, t0
    ret

.data
.balign 4
shared_word: .word 0
