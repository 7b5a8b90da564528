/* misa, mstatus.FS and SD, the three CSRs, and what is illegal when. */
#include "support/check.inc"

#define FS         0x6000
#define SET_FS(n)  li a0, FS; csrc mstatus, a0; li a0, (n) << 13; csrs mstatus, a0
#define STAYS(n, ...)  SET_FS(n); __VA_ARGS__; EXPECT_CSR(mstatus, MPP | MPIE | (n) << 13)
#define DIRTIES(...)   SET_FS(2); __VA_ARGS__; EXPECT_CSR(mstatus, 0x80000000 | MPP | MPIE | FS)
#define ONE        0x3F800000

    EXPECT_CSR(misa, 0x40801125)
    EXPECT_CSR(mstatus, MPP)

    /* Off: an illegal instruction, even before a misaligned address, and no effect. */
    li a1, SOC_BANKS_BASE
    mv sp, a1
    SET_FS(1)
    li a2, ONE
    fmv.w.x fa0, a2
    fscsr zero
    sw zero, (a1)
    SET_FS(0)
    TRAPS(ILLEGAL, 0, fadd.s fa0, fa0, fa0)
    TRAPS(ILLEGAL, 0, fdiv.s fa0, fa0, fa0)
    TRAPS(ILLEGAL, 0, fcvt.w.s a2, fa0)
    TRAPS(ILLEGAL, 0, fmv.w.x fa0, zero)
    TRAPS(ILLEGAL, 0, flw fa0, 1(a1))
    TRAPS(ILLEGAL, 0, c.flwsp fa0, 0(sp))
    TRAPS(ILLEGAL, 0, c.fsw fa0, 0(a1))
    TRAPS(ILLEGAL, 0, frflags a2)
    TRAPS(ILLEGAL, 0, fsrmi 1)
    TRAPS(ILLEGAL, 0, fscsr a2, a1)
    TRAPS(ILLEGAL, 0, fsflagsi 31)
    EXPECT_CSR(mstatus, MPP | MPIE)
    EXPECT(a2, ONE)
    EXPECT_WORD(SOC_BANKS_BASE, 0)
    SET_FS(1)
    fmv.x.w a2, fa0
    EXPECT(a2, ONE)
    EXPECT_CSR(fcsr, 0)

    /* Only a change of state makes it dirty. */
    STAYS(1, fsw fa0, 0(a1))
    STAYS(2, feq.s a2, fa0, fa0; fcvt.w.s a2, fa0; fclass.s a2, fa0; frcsr a2)
    DIRTIES(flw fa1, 0(a1))
    DIRTIES(fsqrt.s fa1, fa0)
    DIRTIES(fsrmi 0)
    li a2, -1
    fmv.w.x fa1, a2
    DIRTIES(flt.s a2, fa1, fa1)
    EXPECT_CSR(fflags, 0x10)

    /* The fields, and their two views. */
    li a2, -1
    fscsr a2
    EXPECT_CSR(fcsr, 0xFF)
    fsflagsi 5
    EXPECT_CSR(frm, 7)
    fsrmi 26
    EXPECT_CSR(fcsr, 0x45)

    /* A reserved mode is illegal only for an instruction that takes its mode from there. */
    .irp mode, 5, 6, 7
    fsrmi \mode
    TRAPS(ILLEGAL, 0, fmul.s fa0, fa1, fa1, dyn)
    TRAPS(ILLEGAL, 0, fcvt.s.w fa0, a1, dyn)
    fmul.s fa0, fa0, fa0, rne
    fmax.s fa0, fa0, fa0
    .endr
    fmv.x.w a2, fa0
    EXPECT(a2, ONE)

    /* Only the context whose stack limit is `float_owner` has the unit, from the next instruction. */
#define FOREIGN(...) TRAPS(SOC_CAUSE_FLOAT_OWNER, 0, __VA_ARGS__)
    li a3, 0x1230
    csrw SOC_CSR_STACK_LIMIT, a3
    fsflagsi 0
    csrw SOC_CSR_FLOAT_OWNER, a3
    fmv.w.x fa1, a3
    EXPECT_CSR(SOC_CSR_FLOAT_OWNER, 0x1230)
    .irp bit, 0, 4, 17, 31
    li a4, 0x1230 ^ (1 << \bit)
    TRAPS_AT(SOC_CAUSE_FLOAT_OWNER, HERE + 4, 0, csrw SOC_CSR_STACK_LIMIT, a4; fmv.w.x fa1, zero)
    csrw SOC_CSR_STACK_LIMIT, a3
    .endr
    csrwi SOC_CSR_FLOAT_OWNER, 1
    FOREIGN(fmul.s fa1, fa0, fa0, dyn) /* the reserved mode is the owner's too */
    FOREIGN(flw fa1, 1(a1))
    FOREIGN(fsflagsi 31)
    FOREIGN(frrm a2)
    TRAPS(ILLEGAL, 0, .4byte 0x02000053) /* fadd.d */
    SET_FS(0)
    TRAPS(ILLEGAL, 0, fmv.w.x fa1, zero)
    SET_FS(1)
    csrw SOC_CSR_FLOAT_OWNER, zero
    fmv.x.w a2, fa1
    EXPECT(a2, 0x1230)
    EXPECT_CSR(fcsr, 0xE0)

    /* In the shadow set, the return from that trap puts the interrupted pc back in `mepc`. */
    csrr s2, mtvec
    la a0, 2f
    csrw mtvec, a0
    csrwi SOC_CSR_FLOAT_OWNER, 1
    csrwi SOC_CSR_SHADOW, SOC_CSR_SHADOW_ENABLE
    li a0, DOORBELL
    csrw mie, a0
    PUT(SOC_CLINT_BASE + SOC_CLINT_DOORBELL, 0)
    csrsi mstatus, MIE
1:  j 1b
    .balign 4
2:  csrr a0, mcause
    bltz a0, 3f
    csrw SOC_CSR_FLOAT_OWNER, zero
    mret
3:  fmv.w.x fa1, zero
    csrr a1, mepc
    csrwi SOC_CSR_SHADOW, 0
    csrw mtvec, s2
    EXPECT_CSR(SOC_CSR_FLOAT_OWNER, 0)
    csrr a1, SOC_CSR_OTHER_SET + 11
    la a2, 1b
    sub a1, a1, a2
    EXPECT(a1, 0)
    PASS
