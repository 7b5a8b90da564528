/* Reset, the vector table, and the way to the end of a run. */
#include <arch/riscv/macros.inc>

function _start, .os_reset
    .cfi_undefined ra
    /* A call through a null pointer comes here too. */
    csrr t0, mtvec
    la t1, vectors + 1
    beq t0, t1, arch_null_call
    csrw mtvec, t1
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
    call os_boot
end _start

function arch_null_call, .os_reset
    fault KIND_ACCESS_FAULT
end arch_null_call

/* Exceptions and the watchdog come to the first entry. The others are never enabled, but for the
 * software, timer and external interrupts. */
    .section .os_vectors, "ax", @progbits
    .balign 64
    .option push
    .option norelax
    .option norvc
vectors:
    j exception
    .rept 11
    j arch_interrupt
    .endr
    .option pop

/* The first core to come here owns `os_fault`. No register is trusted, and none is lost. */
function exception, .os_vectors
    .cfi_undefined ra
    csrw mscratch, t0
    la t0, second_exception
    csrw mtvec, t0
    la t0, os_fault
    amoswap.w.aq t0, t0, (t0)
    bnez t0, arch_park
    la t0, os_fault + FAULT_REGISTERS
    sw x1, 4(t0)
    sw x2, 8(t0)
    mv sp, t0
    csrr t0, mscratch
    .irp n, 3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,26,27,28,29,30,31
    sw x\n, 4 * \n(sp)
    .endr
    csrr t0, mepc
    sw t0, 0(sp)
    la t1, arch_handle_exception
1:  csrw mie, zero
    board_set_stack_limit zero
    la sp, os_end_stack_top
    la t0, os_end_stack
    board_set_stack_limit t0
    jalr t1

/* A fault hook has failed or hung. The first fault is the one to report. */
    .balign 4
second_exception:
    la t1, os_end_finish
    j 1b
end exception

function arch_park
#if !BOARD_STOPS_CORES
    la t0, arch_parked
    li t1, 1
    amoadd.w zero, t1, (t0)
#endif
halt:
    csrw mie, zero
1:  wfi
    j 1b
end arch_park
