/* mcycle, minstret and their read-only shadows, in all 64 bits. */
#include "support/check.inc"

#define RETIRES(number, ...) \
    csrr a4, minstret; __VA_ARGS__; csrr a5, minstret; sub a5, a5, a4; EXPECT(a5, number + 1)
#define BELOW(register, limit) li t6, limit; REQUIRE(bltu, register, t6)

    la a1, word
    RETIRES(0)
    RETIRES(1, c.nop)
    RETIRES(2, lw a0, (a1); addi a0, a0, 1)
    RETIRES(1, sw a0, (a1))
    RETIRES(1, div a0, a1, a1)
    RETIRES(1, amoadd.w a0, a0, (a1))
    RETIRES(3, lr.w a0, (a1); sc.w a0, a0, (a1); sc.w a0, a0, (a1))
    RETIRES(1, beqz zero, 1f; nop; 1:)
    RETIRES(2, fence; fence.i)
    RETIRES(2, WRS_NTO; WRS_STO)
    RETIRES(7, li a0, 3; 1: addi a0, a0, -1; bnez a0, 1b)

    /* An instruction that traps does not retire: only the first read and the write count. */
    li a2, SOC_UNMAPPED_BASE
    .macro not_counted instruction:vararg
    la a0, 1f
    csrr a4, minstret
    csrw mtvec, a0
    \instruction
    .balign 4
1:  csrr a5, minstret
    sub a5, a5, a4
    EXPECT(a5, 2)
    .endm
    csrr a3, mtvec
    not_counted ecall
    not_counted ebreak
    not_counted csrr a0, satp
    not_counted lw a0, 1(a1)
    not_counted lw a0, (a2)
    not_counted amoadd.w a0, a0, (a2)
    csrw mtvec, a3

    /* A long sleep is one instruction and many cycles, and time keeps step with them. */
    SET_TIMER(100000)
    li a0, TIMER
    csrw mie, a0
    csrr a2, mcycle
    csrr a3, time
    RETIRES(1, wfi)
    csrr a0, mcycle
    csrr a4, time
    sub a0, a0, a2
    sub a4, a4, a3
    li a5, CYCLE_NS
    divu a4, a4, a5
    sub a4, a4, a0
    addi a4, a4, 20
    BELOW(a4, 40)
    li a4, 100000 - 100
    sub a0, a0, a4
    BELOW(a0, 300)

    /* The next instruction reads what was written, and the low half carries into the high. */
    li a0, 1000
    csrw minstret, a0
    csrr a2, minstret
    csrr a3, instret
    EXPECT(a2, 1000)
    EXPECT(a3, 1001)
    li a0, -2
    csrwi minstreth, 7
    csrw minstret, a0
    csrr a2, minstreth
    csrr a3, instreth
    csrr a4, instreth
    csrr a5, minstret
    EXPECT(a2, 7)
    EXPECT(a3, 7)
    EXPECT(a4, 8)
    EXPECT(a5, 1)
    csrwi minstret, 20
    csrwi minstreth, 3
    csrr a2, minstret
    EXPECT(a2, 20)
    EXPECT_CSR(minstreth, 3)

    li a0, 0x12340000
    csrwi mcycleh, 5
    csrw mcycle, a0
    csrr a2, mcycle
    csrr a3, cycle
    REQUIRE(bltu, a2, a3)
    sub a3, a3, a0
    BELOW(a3, 50)
    EXPECT_CSR(mcycleh, 5)
    li a0, -10
    csrw mcycle, a0
    div a0, a0, a0
    EXPECT_CSR(mcycleh, 6)
    EXPECT_CSR(cycleh, 6)
    PASS

.data
.balign 4
word: .word 0
