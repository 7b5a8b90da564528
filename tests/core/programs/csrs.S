/* The CSRs' values at reset, the bits that can be written, and the six CSR instructions. */
#include "support/check.inc"

#define MSTATUSH 0x310
#define MCOUNTINHIBIT 0x320
#define MCONFIGPTR 0xF15
#define KEEPS(csr, written, kept) li a0, written; csrw csr, a0; EXPECT_CSR(csr, kept)

    csrr a0, mstatus
    andi a0, a0, MIE
    EXPECT(a0, 0)
    EXPECT_CSR(mcause, 0)
    EXPECT_CSR(mie, 0)
    EXPECT_CSR(mip, 0)
    EXPECT_CSR(SOC_CSR_TAG, 0)
    EXPECT_CSR(SOC_CSR_STACK_LIMIT, 0)
    .irp csr, mvendorid, marchid, mimpid, mhartid, MCONFIGPTR
    EXPECT_CSR(\csr, 0)
    .endr

    KEEPS(misa, 0, 0x40801105)
    KEEPS(misa, -1, 0x40801105)
    KEEPS(mstatus, -1, MPP | MPIE | MIE)
    KEEPS(mstatus, MPIE, MPP | MPIE)
    KEEPS(mstatus, MIE, MPP | MIE)
    KEEPS(mstatus, 0, MPP)
    .irp bit, SOFTWARE, TIMER, EXTERNAL
    KEEPS(mie, \bit, \bit)
    .endr
    KEEPS(mie, -1, SOFTWARE | TIMER | EXTERNAL | DOORBELL)
    KEEPS(mie, 0, 0)
    .irp csr, mip, MSTATUSH, MCOUNTINHIBIT, mhpmcounter3, mhpmcounter31h, mhpmevent3, mhpmevent31
    KEEPS(\csr, -1, 0)
    .endr
    .irp value, 0xFFFFFFFF, 0xA5A5A5A5, 0x5A5A5A5A, 0
    KEEPS(mscratch, \value, \value)
    KEEPS(mtval, \value, \value)
    KEEPS(mepc, \value, \value & ~1)
    KEEPS(SOC_CSR_TAG, \value, \value & 0xFF)
    .endr
    KEEPS(SOC_CSR_STACK_LIMIT, 0x00412340, 0x00412340)
    KEEPS(SOC_CSR_STACK_LIMIT, 0, 0)

    /* mcause must hold every cause that the core can give. */
    .irp cause, 1, 2, 3, 4, 5, 6, 7, 11, SOC_CAUSE_STACK_OVERFLOW
    KEEPS(mcause, \cause, \cause)
    .endr
    .irp cause, SOFTWARE_IRQ, TIMER_IRQ, EXTERNAL_IRQ, SOC_CAUSE_WATCHDOG
    KEEPS(mcause, \cause, \cause)
    .endr

    /* mtvec never holds a reserved mode, and a table of vectors is aligned to 64 bytes. */
    csrr a3, mtvec
    KEEPS(mtvec, 0x00612344, 0x00612344)
    KEEPS(mtvec, 0x00612341, 0x00612341)
    KEEPS(mtvec, 0x0061237D, 0x00612341)
    KEEPS(mtvec, 0x00612342, 0x00612340)
    KEEPS(mtvec, 0x00612343, 0x00612341)
    csrw mtvec, a3

    /* Each instruction gives the old value, and the next one sees the new. */
    csrwi mscratch, 0x0C
    li a0, 0x103
    csrrs a0, mscratch, a0
    csrrc a1, mscratch, a0
    csrrw a2, mscratch, a1
    csrrsi a3, mscratch, 0x10
    csrrci a4, mscratch, 0x03
    csrrwi a5, mscratch, 0x1F
    EXPECT(a0, 0x00C)
    EXPECT(a1, 0x10F)
    EXPECT(a2, 0x103)
    EXPECT(a3, 0x10F)
    EXPECT(a4, 0x11F)
    EXPECT(a5, 0x11C)
    EXPECT_CSR(mscratch, 0x1F)

    /* Whether an instruction writes depends on its encoding, not on the value. */
    .irp name, csrrs, csrrc
    \name a0, mhartid, zero
    \name\()i a0, mhartid, 0
    li a0, 9
    li a1, 0
    TRAPS(ILLEGAL, 0, \name a0, mhartid, a1)
    TRAPS(ILLEGAL, 0, \name\()i a0, cycle, 1)
    EXPECT(a0, 9)
    .endr
    TRAPS(ILLEGAL, 0, csrrw zero, mhartid, zero)
    TRAPS(ILLEGAL, 0, csrrwi zero, time, 0)
    TRAPS(ILLEGAL, 0, csrr a0, satp; li a0, 10)
    EXPECT(a0, 9)

    /* A write takes effect for the very next instruction. */
    la a0, 1f
    csrw mepc, a0
    mret
    tail fail
1:  la a0, 1f
    csrw mtvec, a0
    ecall
    tail fail
    .balign 4
1:  PASS
