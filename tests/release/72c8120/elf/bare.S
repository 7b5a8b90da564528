/* A program without the kernel: core 1 prints a byte and writes `tohost`.
 * riscv64-unknown-elf-gcc -march=rv32imac_zicsr -mabi=ilp32 -nostdlib -Wl,-n,-Ttext=0,-Tdata=0x600000 */
    .option norelax
    .globl _start, tohost
_start:
    csrr t0, mhartid
    bnez t0, 2f
    li t0, 0x10000000
    li t1, '!'
    sb t1, 0(t0)
1:  lbu t1, 5(t0)
    andi t1, t1, 0x40
    beqz t1, 1b
    li t1, 1
    sw t1, tohost, t0
2:  j 2b

    .data
tohost:
    .word 0, 0
