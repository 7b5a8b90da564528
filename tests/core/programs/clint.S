/* msip, mtimecmp and mtime: the core's own, and every other core's. */
#include "support/check.inc"

#define PENDING(bits) li a0, 8; 1: addi a0, a0, -1; bnez a0, 1b; EXPECT_CSR(mip, bits)

    /* Each core has registers of its own, which start quiet. */
    .irp hart, 0, 1, 2, 3
    EXPECT_WORD(MSIP + 4 * \hart, 0)
    EXPECT_WORD(MTIMECMP + 8 * \hart, -1)
    EXPECT_WORD(MTIMECMP + 8 * \hart + 4, -1)
    PUT(MSIP + 4 * \hart, -1)
    EXPECT_WORD(MSIP + 4 * \hart, 1)
    PENDING((\hart == 0) & SOFTWARE)
    PUT(MSIP + 4 * \hart, -2)
    EXPECT_WORD(MSIP + 4 * \hart, 0)
    PUT(MTIMECMP + 8 * \hart, 0x11223340 + \hart)
    PUT(MTIMECMP + 8 * \hart + 4, 0x55667780 + \hart)
    .endr
    .irp hart, 0, 1, 2, 3
    EXPECT_WORD(MTIMECMP + 8 * \hart, 0x11223340 + \hart)
    EXPECT_WORD(MTIMECMP + 8 * \hart + 4, 0x55667780 + \hart)
    .endr

    /* A load sees the store just before it, and atomics work. */
    .irp hart, 0, 1
    li a1, MTIMECMP + 8 * \hart
    li a2, 0x100
    sw a2, (a1)
    lw a3, (a1)
    amoadd.w a4, a2, (a1)
    lw a5, (a1)
    EXPECT(a3, 0x100)
    EXPECT(a4, 0x100)
    EXPECT(a5, 0x200)
    .endr

    /* The CSR is the same clock as mtime. */
    li a1, MTIME
    csrr a2, time
    lw a3, (a1)
    csrr a4, time
    REQUIRE(bltu, a2, a3)
    REQUIRE(bgeu, a4, a3)

    /* The comparison is of 64 bits, unsigned, and the interrupt is a level. */
    PUT(MTIMECMP, 0)
    PUT(MTIMECMP + 4, 0x80000000)
    PENDING(0)
    PUT(MTIMECMP + 4, 1)
    PENDING(0)
    PUT(MTIMECMP + 4, 0)
    PENDING(TIMER)
    PUT(MTIMECMP, 0x80000000)
    PENDING(0)

    /* mtime can be set, and carries into its high word. A timer just past that is not early. */
    PUT(MTIMECMP + 4, 8)
    PUT(MTIMECMP, 1000)
    PUT(MTIME + 4, 7)
    PUT(MTIME, -2000 * CYCLE_NS)
    PENDING(0)
    EXPECT_CSR(timeh, 7)
    li a0, TIMER
    csrw mie, a0
    wfi
    csrr a2, time
    EXPECT_CSR(timeh, 8)
    EXPECT_WORD(MTIME + 4, 8)
    addi a2, a2, -1000
    li a3, 50 * CYCLE_NS
    REQUIRE(bltu, a2, a3)
    PASS
