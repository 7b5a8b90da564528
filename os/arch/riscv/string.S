/* memcpy and memset by words. The C library's move a byte at a time, and so make four times the bus
 * transfers. Both are weak, and leaves that need no stack. */
#include <arch/riscv/macros.inc>

function memcpy, binding=.weak
    mv a3, a0
    add a2, a2, a0
    xor a4, a0, a1
    andi a4, a4, 3
    bnez a4, 4f
    andi a5, a2, -4
1:  andi a4, a3, 3 /* bytes, up to a word's boundary */
    beqz a4, 2f
    beq a3, a2, 6f
    lbu a4, 0(a1)
    addi a1, a1, 1
    sb a4, 0(a3)
    addi a3, a3, 1
    j 1b
2:  bgeu a3, a5, 4f
3:  lw a4, 0(a1)
    addi a1, a1, 4
    sw a4, 0(a3)
    addi a3, a3, 4
    bltu a3, a5, 3b
4:  beq a3, a2, 6f
5:  lbu a4, 0(a1)
    addi a1, a1, 1
    sb a4, 0(a3)
    addi a3, a3, 1
    bne a3, a2, 5b
6:  ret
end memcpy

function memset, binding=.weak
    mv a3, a0
    add a2, a2, a0
    andi a1, a1, 0xFF
    li a4, 0x01010101
    mul a1, a1, a4
    andi a5, a2, -4
    j 3f
1:  andi a4, a3, 3
    bnez a4, 2f
    bgeu a3, a5, 2f
4:  sw a1, 0(a3)
    addi a3, a3, 4
    bltu a3, a5, 4b
    j 3f
2:  sb a1, 0(a3)
    addi a3, a3, 1
3:  bne a3, a2, 1b
    ret
end memset
