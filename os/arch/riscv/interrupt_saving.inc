/* Part of switch.S: the way into and out of an interrupt, on a core with one set of registers.
 *
 * An interrupt saves only the caller-saved registers, and takes the handler pseudo-task's stack. Only
 * if it goes on to another task does it save the callee-saved ones too. */

    begin_vectors
    .rept 10
    j arch_interrupt
    .endr
    .option pop

/* The next two share a section, and jump into each other. */
    switch_function .text.arch_switch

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
    return_to_preempted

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
