/* What arch/riscv's assembly needs of QEMU's `virt` machine, which has neither bus priorities nor a
 * stack limit. arch/riscv/macros.inc has the contract. */
#include <os_board.h>

.macro board_set_bus_priority register
.endm

.macro board_set_stack_limit register
.endm

.macro board_claim_end
    csrw sscratch, a0
    li a0, BOARD_END_REGISTER
    li t0, BOARD_END_CLAIMED
    amoor.w.aqrl a0, t0, (a0)
    and t0, t0, a0
    csrr a0, sscratch
    bnez t0, arch_park
.endm

.macro board_count_parked
    li a0, BOARD_END_REGISTER
    li t0, 1
    amoadd.w.aqrl zero, t0, (a0)
.endm
