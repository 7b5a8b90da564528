/* Switches between tasks, and into and out of handlers. All of this runs with interrupts masked.
 *
 * gp points at the running task, and its registers are saved in its `context`, never on its stack.
 * An interrupt runs its handler as the core's handler pseudo-task, on that one's stack. On the way
 * out it runs the head of the ready list, unless preemption is disabled. That code depends on the
 * core, so it is in one of two files, which lay it out around the macros of this one. */
#include <arch/riscv/macros.inc>

#define SAVED(n) (TASK_CONTEXT + 4 * (n))

/* Only a preemption saves gp, so its place tells whether the other registers need restoring too. */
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
#if BOARD_PROTECTS_GUARD
    lw t3, TASK_STACK(gp)
    board_protect_guard t3, t0
#endif
    float_lock
.endm

/* On a core with no stack limit, checks a task's guard words as it stops running. Uses t0 to t3. */
.macro check_guard
#if BOARD_STACK_GUARD_WORDS
    lw t0, TASK_STACK(gp)
    lw t1, TASK_STACK_LIMIT(gp)
    li t2, STACK_PAINT
    bltu sp, t1, 8f
#if BOARD_PROTECTS_GUARD /* then only the highest few */
    addi t3, t1, -32
    ble t3, t0, 7f
    mv t0, t3
#endif
7:  beq t0, t1, 9f
    lw t3, 0(t0)
    addi t0, t0, 4
    beq t3, t2, 7b
8:  fault KIND_STACK_OVERFLOW
9:
#endif
.endm

.macro switch_function section
function arch_switch, \section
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
.endm

/* The end of a switch to a task that was preempted. */
.macro return_to_preempted
resume_preempted:
    lw t0, SAVED(0)(gp)
    sw zero, PREEMPTED(gp)
    csrw mepc, t0
    li t0, MSTATUS_RETURN
    csrs mstatus, t0
    caller_saved lw
    mret /* which also drops any reservation */
.endm

/* Exceptions and the watchdog come to the first entry, and to the second once the run is ending. The
 * linker script aligns the table: here that would also pad its end. `.option pop` ends it. */
.macro begin_vectors
    .section .os_vectors, "ax", @progbits
    .option push
    .option norelax
    .option norvc
    .globl arch_vectors
arch_vectors:
#if OS_FPU
    j arch_float_trap
#else
    j exception
#endif
    j arch_next_step
.endm

#if BOARD_HAS_FAST_IRQ
#include <arch/riscv/interrupt_shadow.inc>
#else
#include <arch/riscv/interrupt_saving.inc>
#endif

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
