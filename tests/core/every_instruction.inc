/* Every kind of instruction for an interrupt to meet. a1 points at a word that points
 * at itself. Changes a0, a2 and ra. */
    .irp padding, 0, 1 /* each on a word, and across two */
    .balign 4
    .rept \padding
    c.nop
    .endr
    .option norvc
    mul a0, a1, a1
    lw a0, (a1)
    div a2, a0, a1
    lw a0, (a1)
    lw a0, (a0)
    sw a1, (a0)
    amoor.w a0, zero, (a0)
    amoswap.w a0, a0, (a0)
    lr.w a0, (a0)
    sc.w a2, a0, (a0)
    .4byte 0x00D00073 /* wrs.nto, with no reservation */
    lw a0, (a1)
    csrr a0, minstret
    csrw mscratch, a0
    fence.i
    fence.i
    lw a0, (a1)
    bnez a0, 1f
    nop
1:  beqz a0, 1b
    bnez a0, 2f
1:  j 3f
2:  bnez a0, 1b
3:  lw a0, (a1)
    bnez a0, 1f
    nop
1:  .4byte 0x00D00073
    la a0, 1f
    jalr a0
1:  jalr 4(ra)
    .4byte 0x00D00073
    .4byte 0x00D00073
#ifndef HANDLER_RETURNS /* which needs mepc for itself */
    la a0, 1f
    csrw mepc, a0
    li a0, 0x80
    csrs mstatus, a0
    mret
#endif
1:  sw a1, (a1)
    .option rvc
    .endr
    .balign 4
    fence.i
