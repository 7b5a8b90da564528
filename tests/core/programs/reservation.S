/* What ends a reservation, as far as one core can show, in every kind of RAM. */
#include "support/check.inc"

/* The sc.w that follows these instructions stores, or it fails and does not. */
#define TRY(...) sw zero, (a1); __VA_ARGS__; sc.w a0, a2, (a1); lw a4, (a1)
#define SUCCEEDS(...) TRY(__VA_ARGS__); EXPECT(a0, 0); EXPECT(a4, 42)
#define FAILS(...) TRY(__VA_ARGS__); EXPECT(a0, 1); EXPECT(a4, 0)

    li a1, SOC_SHARED_RAM_BASE + 0x8000
    li a2, 42
    FAILS() /* reset leaves none */

    .irp ram, SOC_BANKS_BASE, SOC_BANKS_BASE + SOC_BANKS_STRIDE, SOC_SHARED_RAM_BASE, SOC_IPC_RAM_BASE
    li a1, \ram + 0x8000
    call try
    .endr
    PASS

try:
    addi a3, a1, 4
    sw zero, (a3)
    SUCCEEDS(lr.w a0, (a1))
    FAILS()
    SUCCEEDS(lr.w a0, (a1); lw a0, (a1); sw zero, (a3); amoor.w a0, zero, (a3); div a0, a1, a2)
    SUCCEEDS(lr.w zero, (a3); lr.w zero, (a1))
    FAILS(lr.w a0, (a1); lr.w a0, (a3))
    FAILS(lr.w a0, (a1); sc.w a0, a2, (a3))
    EXPECT(a0, 1)
    lw a0, (a3)
    EXPECT(a0, 0)

    /* A task that is switched out loses it, whichever way it leaves and comes back. */
    FAILS(lr.w a0, (a1); la a0, 1f; csrw mepc, a0; mret; 1:)
    csrr a5, mtvec
    FAILS(la a0, 1f; csrw mtvec, a0; lr.w a0, (a1); ecall; .balign 4; 1:)
    csrw mtvec, a5

    /* So does a write by the DMA engine, even of the same value. */
    li a5, SOC_DMA_BASE
    sw a3, SOC_DMA_SOURCE(a5)
    sw a1, SOC_DMA_TARGET(a5)
    FAILS(lr.w a0, (a1); jal t0, copy_a_word)
    ret

copy_a_word:
    li a0, 4
    sw a0, SOC_DMA_START(a5)
1:  lw a0, SOC_DMA_STATUS(a5)
    andi a0, a0, SOC_DMA_STATUS_DONE
    beqz a0, 1b
    jr t0
