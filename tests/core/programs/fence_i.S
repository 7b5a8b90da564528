/* After fence.i the core runs what it has stored, however close by, in every kind of RAM. */
#include "support/check.inc"

    .irp ram, SOC_BANKS_BASE, SOC_BANKS_BASE + SOC_BANKS_STRIDE, SOC_SHARED_RAM_BASE, SOC_IPC_RAM_BASE
    .irp offset, 0, 2
    li a3, \ram + 0x8000 + \offset
    la a0, prompt
    la a1, prompt_end
    call try
    .endr
    la a0, delayed
    la a1, delayed_end
    call try
    .endr
    PASS

/* Copies the routine between a0 and a1 to a3, and has it rewrite the instruction after its
 * fence.i, again and again. */
try:
    mv s0, ra
    li a4, SOC_IPC_RAM_BASE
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

/* For offset 2. On `local` memory a store goes before a fetch, so the old instruction is fetched
 * only if the store waits for its operand. The division lets the fetch run far enough ahead. */
delayed:
    slli a1, a1, 16
    sw a1, (a4)
    addi a5, a3, 22 /* the word with the end of fence.i, which is 0, and the next instruction */
    div t0, t0, t0
.option rvc
    c.lw a1, (a4)
    c.sw a1, (a5)
.option norvc
    fence.i
    .2byte 0
    ret
delayed_end:
