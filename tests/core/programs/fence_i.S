/* After fence.i the core runs what it has stored, however close by, in every kind of RAM. */
#include "support/check.inc"

    .irp ram, SOC_BANKS_BASE, SOC_BANKS_BASE + SOC_BANKS_STRIDE, SOC_SHARED_RAM_BASE, SOC_IPC_RAM_BASE
    .irp offset, 0, 2
    li a3, \ram + 0x8000 + \offset
    la a0, prompt
    la a1, prompt_end
    call try
    la a0, delayed
    la a1, delayed_end
    call try
    .endr
    .endr
    PASS

/* Copies the routine between a0 and a1 to a3, and has it rewrite the instruction after its
 * fence.i, again and again. */
try:
    mv s0, ra
    li a4, SOC_GPIO_BASE
    mv a2, a3
1:  lh t0, (a0)
    sh t0, (a2)
    addi a0, a0, 2
    addi a2, a2, 2
    bne a0, a1, 1b
    fence.i
    .irp number, 1, 2, 3
    li a1, 0x4501 | \number << 2 /* c.li a0, number */
    jalr a3
    EXPECT(a0, \number)
    .endr
    jr s0

.option norvc
prompt:
    sh a1, 8(a3)
    fence.i
    .2byte 0 /* at offset 2, this is fetched with the end of fence.i */
    ret
prompt_end:

/* The store waits behind a slow load, so the fetch gets ahead of it even where data goes first. */
delayed:
    lw t0, (a4)
    sh a1, 12(a3)
    fence.i
    .2byte 0
    ret
delayed_end:
