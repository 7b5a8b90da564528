/* Switches the f registers and fcsr lazily, so that code which never uses them never pays for them.
 *
 * They stay in the FPU through switches and interrupts, and belong to its last user. Any other task
 * or handler traps as it first uses the FPU. The trap saves them for the old owner, and loads the new
 * one's. A handler keeps nothing there between interrupts, so it has nothing to save or load, and a
 * core whose handlers used the FPU last has no owner.
 *
 * With BOARD_HAS_FLOAT_OWNER, the core tells the owner by its stack limit, and a switch has nothing to
 * do. On other boards every switch turns mstatus.FS off. */
#include <arch/riscv/macros.inc>

#if OS_FPU

    .option norvc /* see float.inc */

#define CAUSE_ILLEGAL_INSTRUCTION 2

#define SPARE TASK_CONTEXT + 4 * 6 /* the place of t1, which is free while its task runs */
#define FCSR  TASK_FLOAT_CONTEXT + 4 * 32

.macro float_registers instruction, task
    .irp n, 0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,26,27,28,29,30,31
    \instruction f\n, TASK_FLOAT_CONTEXT + 4 * \n(\task)
    .endr
.endm

/* Every exception comes here first, and all but the FPU's go on with their registers as they were. */
function arch_float_trap
    .cfi_undefined ra
    csrw mscratch, t0
    csrr t0, mcause
#if BOARD_HAS_FLOAT_OWNER
    addi t0, t0, -BOARD_CAUSE_FLOAT_OWNER
    bnez t0, 4f
    csrr t0, BOARD_CSR_STACK_LIMIT
    beqz t0, 4f /* code that has turned its limit off has no name, and an owner of 0 is no guard */
    csrw BOARD_CSR_FLOAT_OWNER, t0
#else
    /* An instruction that is illegal for another reason comes again, with FS on. */
    addi t0, t0, -CAUSE_ILLEGAL_INSTRUCTION
    bnez t0, 4f
    li t0, MSTATUS_FS
    csrrs t0, mstatus, t0
    slli t0, t0, 31 - 14 /* the high bit of FS */
    bltz t0, 4f
#endif
    sw t1, SPARE(gp)
    lw t1, TASK_CORE(gp)
    addi t1, t1, CORE_HANDLER
    lw t0, FLOAT_OWNER(t1)
    sw gp, FLOAT_OWNER(t1)
    beqz t0, 1f
    frcsr t1
    sw t1, FCSR(t0)
    lw t1, TASK_CORE(gp)
    float_registers fsw, t0
    addi t1, t1, CORE_HANDLER
1:  beq t1, gp, 3f
    lw t0, FCSR(gp)
    fscsr t0
    float_registers flw, gp
2:  lw t1, SPARE(gp)
    csrr t0, mscratch
    mret

3:  sw zero, FLOAT_OWNER(gp)
    fscsr zero
    j 2b

4:  csrr t0, mscratch
    j exception
end arch_float_trap

#endif
