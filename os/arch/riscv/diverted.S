/* Where a switch returns to in a task that divert.c has changed. */
#include <arch/riscv/macros.inc>

/* A backtrace looks a return address up by the byte before it, hence the first instruction. */
function arch_diverted
    .cfi_def_cfa_offset 16
    .cfi_offset ra, -4
    nop
    .globl arch_pause
arch_pause:
    call os_control_pause
    lw ra, 12(sp)
    addi sp, sp, 16
    .cfi_def_cfa_offset 0
    .cfi_restore ra
    li a0, 1 /* SUCCESS, as from `arch_switch` */
    ret
end arch_diverted

function arch_ended
    .cfi_undefined ra
    nop
    .globl arch_end
arch_end:
    call os_control_end
end arch_ended
