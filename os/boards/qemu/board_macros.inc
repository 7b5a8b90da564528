/* What arch/riscv's assembly needs of QEMU's `virt` machine, which has neither bus priorities nor a
 * stack limit. arch/riscv/macros.inc has the contract. */

.macro board_set_bus_priority register
.endm

.macro board_set_stack_limit register
.endm
