/* Switches between tasks, and into and out of handlers. All of this runs with interrupts masked.
 *
 * gp points at the running task, and its registers are saved in its `context`, never on its stack.
 * An interrupt saves only the caller-saved ones, and runs the handler as the core's handler
 * pseudo-task, on that one's stack. On the way out it runs the head of the ready list, unless
 * preemption is disabled. Only if that is another task does it save the callee-saved ones too. */
#include <arch/riscv/macros.inc>

#define SAVED(n) (TASK_CONTEXT + 4 * (n))

/* Only an interrupt saves gp, so its place tells whether the other registers need restoring too. */
#define PREEMPTED SAVED(3)

.macro callee_saved instruction
    .irp n, 8,9,18,19,20,21,22,23,24,25,26,27
    \instruction x\n, SAVED(\n)(gp)
    .endr
.endm

.macro caller_saved instruction
    .irp n, 5,6,7,10,11,12,13,14,15,16,17,28,29,30,31
    \instruction x\n, SAVED(\n)(gp)
    .endr
.endm

/* Loads the stack, its limit and the thread-local pointer of the task at gp. Uses t0. */
.macro take_stack
    lw t0, TASK_STACK_LIMIT(gp)
    lw sp, SAVED(2)(gp)
    lw tp, SAVED(4)(gp)
    board_set_stack_limit t0
    float_lock
.endm

/* On a core with no stack limit, checks a task's guard words as it stops running. Uses t0 to t3. */
.macro check_guard
#if BOARD_STACK_GUARD_WORDS
    lw t0, TASK_STACK(gp)
    lw t1, TASK_STACK_LIMIT(gp)
    li t2, STACK_PAINT
    bltu sp, t1, 8f
7:  beq t0, t1, 9f
    lw t3, 0(t0)
    addi t0, t0, 4
    beq t3, t2, 7b
8:  fault KIND_STACK_OVERFLOW
9:
#endif
.endm

/* The next three share a section, and jump into each other. */
function arch_switch, .text.arch_switch
    check_guard
    sw ra, SAVED(1)(gp)
    sw sp, SAVED(2)(gp)
save_and_resume:
    callee_saved sw
resume:
    mv gp, a0
    lbu t1, TASK_EFFECTIVE_PRIORITY(gp)
    lw t2, PREEMPTED(gp)
    lw ra, SAVED(1)(gp)
    callee_saved lw
    take_stack
    board_set_bus_priority t1
    bnez t2, resume_preempted
    li a0, 1 /* SUCCESS, which `arch_switch` returns to the task that it resumes */
    csrsi mstatus, MSTATUS_MIE
    ret
end arch_switch

/* Every interrupt comes here. Its calls into C have the core in a0. */
function arch_interrupt, .text.arch_switch
    .cfi_undefined ra
    sw ra, SAVED(1)(gp)
    sw sp, SAVED(2)(gp)
    sw gp, PREEMPTED(gp)
    caller_saved sw
    csrr t0, mepc
    lw a0, TASK_CORE(gp)
    sw t0, SAVED(0)(gp)
    check_guard
    lw a1, CORE_AWAITED_LOCK(a0)
    sw gp, CORE_INTERRUPTED(a0)
    addi gp, a0, CORE_HANDLER
    take_stack
    bnez a1, 6f
0:  csrr t0, mcause /* 3 for the IPI, 7 for the timer, 11 for an external interrupt */
    andi t0, t0, 12
    bnez t0, 2f
    call os_irq_handle_ipi

/* The way out: to the head of the ready list if that has changed and may preempt, or else back. */
1:  lhu t1, TASK_SPINLOCKS(gp)
    lw a0, CORE_READY - CORE_HANDLER(gp)
    lw t0, CORE_PREEMPT_COUNT - CORE_HANDLER(gp)
    bnez t1, 5f
    sw zero, CORE_CALLBACK - CORE_HANDLER(gp)
    lw gp, CORE_INTERRUPTED - CORE_HANDLER(gp)
    bnez t0, 4f
    bne a0, gp, save_and_resume

4:  lbu t1, TASK_EFFECTIVE_PRIORITY(gp)
    lw ra, SAVED(1)(gp)
    take_stack
    board_set_bus_priority t1
resume_preempted:
    lw t0, SAVED(0)(gp)
    sw zero, PREEMPTED(gp)
    csrw mepc, t0
    li t0, MSTATUS_RETURN
    csrs mstatus, t0
    caller_saved lw
    mret /* which also drops any reservation */

2:  andi t0, t0, 8
    bnez t0, 3f
    call os_timer_handle_irq
    j 1b
3:  lw a1, CORE_HANDLE_EXTERNAL(a0)
    beqz a1, 7f
    jalr a1
    j 1b
5:  fault KIND_WRONG_CONTEXT /* a handler has kept a spinlock */
6:  call os_lock_pause_wait /* the task was waiting for a kernel lock */
    addi a0, gp, -CORE_HANDLER
    j 0b
7:  fault KIND_BAD_ARGUMENT /* the application has routed a line by hand */
end arch_interrupt

function arch_exit_task, .text.arch_switch
    .cfi_undefined ra
    check_guard
    mv a1, a0
    mv a0, gp
    lw gp, TASK_CORE(gp)
    addi gp, gp, CORE_HANDLER
    take_stack
    float_release a0
    jalr a1
    lw a0, CORE_READY - CORE_HANDLER(gp)
    j resume
end arch_exit_task

function arch_start
    li t0, MIE_SOFTWARE | MIE_TIMER | MIE_EXTERNAL
    csrw mie, t0
    tail resume
end arch_start

function arch_run_as
    .cfi_undefined ra
    mv gp, a0
    take_stack
    jalr a1
end arch_run_as

function arch_task_start
    .cfi_undefined ra
    call os_task_main
end arch_task_start

function arch_idle
    .cfi_undefined ra
1:  wfi
    j 1b
end arch_idle
