/* What start.S and switch.S do for the FPU. float.S explains the scheme. Without an FPU, each macro
 * is empty. With one, each is a whole number of words, so that no other instruction comes to
 * straddle two and costs a cycle more. */

#define FLOAT_OWNER TASK_FLOAT_CONTEXT /* in a core's handler pseudo-task */

.macro load_fs_mask
    .option push
    .option norvc
    li t0, MSTATUS_FS
    .option pop
.endm

/* At boot: nobody owns the FPU. Uses t0. */
.macro float_reset
#if OS_FPU && BOARD_HAS_FLOAT_OWNER
    load_fs_mask
    csrs mstatus, t0
    csrwi BOARD_CSR_FLOAT_OWNER, 1 /* which is no stack's limit */
#endif
.endm

/* As other code starts to run: its first use of the FPU is to trap. Uses t0. */
.macro float_lock
#if OS_FPU && !BOARD_HAS_FLOAT_OWNER
    load_fs_mask
    csrc mstatus, t0
#endif
.endm

/* As the handler, for a task that has ended: its memory and its stack may be reused, so nothing is
 * to be saved there, and a task that takes its place is not the owner. Uses t0. */
.macro float_release task
#if OS_FPU
    lw t0, FLOAT_OWNER(gp)
    bne t0, \task, .Lnot_the_owner\@
    sw zero, FLOAT_OWNER(gp)
    float_reset
.Lnot_the_owner\@:
#endif
.endm

/* At the end of a run: no use of the FPU is to trap, and it rounds to nearest. Uses t0. */
.macro float_unlock
#if OS_FPU
    load_fs_mask
    csrs mstatus, t0
#if BOARD_HAS_FLOAT_OWNER
    csrw BOARD_CSR_FLOAT_OWNER, zero
#endif
    fsrmi 0
#endif
.endm
