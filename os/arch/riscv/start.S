/* Reset, and the way to the end of a run. */
#include <arch/riscv/macros.inc>

/* Like `la`, but the linker can shorten it further where the address is small. */
.macro load_address register, symbol
    lui \register, %hi(\symbol)
    addi \register, \register, %lo(\symbol)
.endm

function _start, .os_reset
    .cfi_undefined ra
    /* A call through a null pointer comes here too, with mtvec at one of the first two entries. */
    csrr t0, mtvec
    load_address t1, arch_vectors + 1
    sub t0, t0, t1
    srli t0, t0, 2
    beqz t0, arch_null_call
    csrw mtvec, t1
#if BOARD_HAS_FAST_IRQ
    /* Boot runs as the handler pseudo-task, so in the shadow set. It has interrupted no task. */
    li gp, 0
    csrwi BOARD_CSR_SHADOW, BOARD_SHADOW_ENABLE | BOARD_SHADOW_ACTIVE
#endif
    csrr a0, mhartid
    li t0, PRIORITY_BOOT
    beqz a0, 2f

    /* RAM holds garbage, so the other cores wait for an IPI, which reset has cleared. */
    li t0, PRIORITY_KERNEL
    board_set_bus_priority t0
    li t0, OS_CORES
    bgeu a0, t0, halt
    csrwi mie, MIE_SOFTWARE
1:  wfi
    csrr t0, mip
    andi t0, t0, MIE_SOFTWARE
    beqz t0, 1b
    li t0, PRIORITY_KERNEL

2:  board_set_bus_priority t0
    csrw mie, zero
    li t0, BOARD_BANKS_STRIDE
    mul t0, t0, a0
    la sp, os_boot_stack_top
    add sp, sp, t0
    float_reset
    call os_boot
end _start

function arch_null_call, .os_reset
    fault KIND_ACCESS_FAULT
end arch_null_call

/* Trusts neither a register nor a word of RAM, and loses no register. One core gets past the claim,
 * and it alone writes `os_fault`. From then on mscratch counts the steps of the end. */
function exception
    .cfi_undefined ra
    csrw mscratch, t0
    board_claim_end
    load_address t0, arch_vectors + 4
    csrw mtvec, t0
    la t0, os_fault
    sw t0, 0(t0)
    sw x1, FAULT_REGISTERS + 4(t0)
    sw x2, FAULT_REGISTERS + 8(t0)
    addi sp, t0, FAULT_REGISTERS
    csrrw t0, mscratch, zero
    .irp n, 3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,26,27,28,29,30,31
    sw x\n, 4 * \n(sp)
    .endr
    csrr t0, mepc
    sw t0, 0(sp)
    load_address t1, arch_handle_exception
1:  csrw mie, zero
    csrci mstatus, MSTATUS_MIE
    float_unlock
    board_set_stack_limit zero
    la sp, os_end_stack_top
    la t0, os_end_stack
    board_set_stack_limit t0
    la tp, os_tls_1
    jalr t1

/* A step has returned, faulted or hung. The next starts afresh, and the first fault stands. */
    .globl arch_next_step
arch_next_step:
    load_address t1, os_end_take_step
    j 1b
end exception

function arch_park, .os_reset
    board_count_parked
halt:
    csrw mie, zero
1:  wfi
    j 1b
end arch_park
