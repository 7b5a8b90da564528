/* Runs each instruction of `table`, which the test adds, from RAM.
 *
 * The instruction stands in a field of `c.ebreak`, so it ends in a trap wherever it jumps. Before
 * it, the registers are loaded from the row that the table names. */
#include <soc/map.h>

.option norelax
.section .text.init, "ax"
.globl _start
_start:
    csrr x1, mhartid
    beqz x1, start
park:
    wfi
    j park

start:
    la x1, next
    csrw mtvec, x1
    la x1, table - 8
    csrw mscratch, x1

.balign 4
next:
    csrr x1, mscratch
    addi x1, x1, 8
    csrw mscratch, x1
    lw x31, 4(x1)
    beqz x31, park
    lw x2, 0(x1)
    la x3, slot
    sh x2, 0(x3)
    srli x2, x2, 16
    sh x2, 2(x3)
    fence.i
    csrw mepc, x3
    li x3, 0x1800
    csrw mstatus, x3
    .irp n, 1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,26,27,28,29,30,31
    lw x\n, 4 * \n(x31)
    .endr
    mret

.section .field, "awx"
    .fill 2048 + HALF, 2, 0x9002
slot:
    .fill 4096, 2, 0x9002
