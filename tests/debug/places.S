/* Pieces of code for test_module.py to send a hart to. */
#include <soc/map.h>
    .option norvc
    .section .text.init, "ax"
    .globl _start
_start:
    la t0, handler
    csrw mtvec, t0
spin:
    addi a0, a0, 1
    j spin

handler:
    j handler

sleep:
    wfi
after_sleep:
    j sleep

call:
    ecall

trap:
    ebreak

jump:
    jr a0

reserve:
    lr.w a1, (a0)
conditional:
    sc.w a2, a0, (a0)
    j spin

load:
    lw a1, (a0)
    j load
store:
    sb a1, (a0)
    j store
atomic:
    amoadd.w a1, a1, (a0)
    j atomic

peek:
    csrr a0, dcsr

disarm:
    csrw tdata1, zero
    csrr a0, tdata1
    j handler

constant:
    .word 0x11223344

    .data
    .balign 16
words:
    .word 5, 6, 7, 8
