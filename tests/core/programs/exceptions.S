/* Each exception gives its mcause, mepc and mtval, and is precise. */
#include "support/check.inc"

    TRAPS(ECALL, 0, ecall)
    TRAPS(BREAKPOINT, HERE, .4byte 0x00100073)
    TRAPS(BREAKPOINT, HERE, c.ebreak)
    TRAPS(ILLEGAL, 0, .2byte 0)
    TRAPS(ILLEGAL, 0, .4byte 0xFFFFFFFF)
    TRAPS(ILLEGAL, 0, sret)

    /* From the middle of a word. */
    .balign 4
    TRAPS_AT(ECALL, HERE + 2, 0, c.nop; ecall)
    .balign 4
    c.nop
    TRAPS_AT(ECALL, HERE + 2, 0, c.nop; ecall)

    /* A trap moves MIE to MPIE. mret moves it back, and sets MPIE. */
    csrwi mstatus, MIE
    TRAPS(ECALL, 0, ecall)
    EXPECT(s7, MPP | MPIE)
    EXPECT_CSR(mstatus, MPP | MPIE | MIE)
    csrci mstatus, MIE
    TRAPS(ECALL, 0, ecall)
    EXPECT(s7, MPP)
    EXPECT_CSR(mstatus, MPP | MPIE)

    /* A misaligned access changes neither its register nor memory. */
    la a1, words
    li a0, 77
    .irp offset, 1, 3
    TRAPS(LOAD_MISALIGNED, words + \offset, lh a0, \offset(a1))
    TRAPS(LOAD_MISALIGNED, words + \offset, lhu a0, \offset(a1))
    TRAPS(STORE_MISALIGNED, words + \offset, sh a0, \offset(a1))
    .endr
    .irp offset, 1, 2, 3
    addi a2, a1, \offset
    TRAPS(LOAD_MISALIGNED, words + \offset, lw a0, \offset(a1))
    TRAPS(LOAD_MISALIGNED, words + \offset, c.lw a0, (a2))
    TRAPS(LOAD_MISALIGNED, words + \offset, lr.w a0, (a2))
    TRAPS(STORE_MISALIGNED, words + \offset, sw a0, \offset(a1))
    TRAPS(STORE_MISALIGNED, words + \offset, sc.w a0, a0, (a2))
    .irp name, amoswap.w, amoadd.w, amoxor.w, amoand.w, amoor.w, amomin.w, amomaxu.w
    TRAPS(STORE_MISALIGNED, words + \offset, \name a0, a0, (a2))
    .endr
    .endr
    EXPECT(a0, 77)
    EXPECT_WORD(words, 0x11111111)
    EXPECT_WORD(words + 4, 0x22222222)

    /* Only the sum must be aligned, and a load into x0 still traps. */
    addi a2, a1, 3
    lw a0, 1(a2)
    EXPECT(a0, 0x22222222)
    TRAPS(LOAD_MISALIGNED, words + 3, lw zero, (a2))
    li a2, SOC_UNMAPPED_BASE
    TRAPS(LOAD_FAULT, SOC_UNMAPPED_BASE, lw zero, (a2))
    TRAPS(LOAD_MISALIGNED, SOC_UNMAPPED_BASE + 1, lw a0, 1(a2))

    /* What comes before a bus error is done, and nothing that comes after it. */
    li a0, 5
    csrwi mscratch, 1
    TRAPS_AT(LOAD_FAULT, HERE + 2, SOC_UNMAPPED_BASE, c.sw a0, (a1); lw a0, (a2); sw a0, 4(a1))
    TRAPS(STORE_FAULT, SOC_UNMAPPED_BASE, sw a0, (a2); amoadd.w a0, a0, (a1))
    TRAPS(STORE_FAULT, SOC_UNMAPPED_BASE, sw a0, (a2); li a0, 6)
    TRAPS(STORE_FAULT, SOC_UNMAPPED_BASE, sw a0, (a2); csrwi mscratch, 2)
    TRAPS(STORE_FAULT, SOC_UNMAPPED_BASE, sw a0, (a2); jal a0, elsewhere)
    TRAPS(STORE_FAULT, SOC_UNMAPPED_BASE, sw a0, (a2); mret)
    TRAPS(STORE_FAULT, SOC_UNMAPPED_BASE, sw a0, (a2); wfi)
    TRAPS(STORE_FAULT, SOC_UNMAPPED_BASE, sw a0, (a2); ecall)
    TRAPS(LOAD_FAULT, SOC_UNMAPPED_BASE, lw a0, (a2); div a0, a0, a0)
    TRAPS(LOAD_FAULT, SOC_UNMAPPED_BASE, lw a0, (a2); lw a0, 1(a0))
    EXPECT(a0, 5)
    EXPECT_WORD(words, 5)
    EXPECT_WORD(words + 4, 0x22222222)
    EXPECT_CSR(mscratch, 1)

    /* The ROM cannot be written. sc.w faults even when it would have failed. */
    la a2, constant
    TRAPS(STORE_FAULT, constant, sw a0, (a2))
    TRAPS(STORE_FAULT, constant + 1, sb a0, 1(a2))
    TRAPS(STORE_FAULT, constant, amoor.w a0, zero, (a2))
    TRAPS(STORE_FAULT, constant, sc.w a0, a0, (a2))
    EXPECT(a0, 5)
    EXPECT_WORD(constant, 0x33333333)

    /* A jump to nowhere completes, and the fetch faults. jalr drops bit 0 of its target. */
    li a2, SOC_UNMAPPED_BASE
    TRAPS_AT(FETCH_FAULT, SOC_UNMAPPED_BASE + 2, SOC_UNMAPPED_BASE + 2, jalr a0, 3(a2))
    EXPECT(a0, AFTER)
    csrw mepc, a2
    TRAPS_AT(FETCH_FAULT, SOC_UNMAPPED_BASE, SOC_UNMAPPED_BASE, mret)

    /* An instruction that a branch passes over does not trap. */
    beqz zero, 1f
    .2byte 0
1:  beqz zero, 1f
    lw a0, 1(a2)
1:  PASS

elsewhere:
    tail fail

.section .rodata
.balign 4
constant: .word 0x33333333
.data
.balign 4
words: .word 0x11111111, 0x22222222
