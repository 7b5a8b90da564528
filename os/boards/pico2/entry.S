/* The first bytes of the image. The boot ROM enters here on hart 0, in the flash, and a debugger may
 * do so in SRAM. Numbers in brackets are sections of the RP2350's data sheet. */
#include <arch/riscv/macros.inc>

.macro absolute register, symbol
    lui \register, %hi(\symbol)
    addi \register, \register, %lo(\symbol)
.endm

    .option push
    .option norelax
function os_board_entry, .os_entry
    .cfi_undefined ra
    auipc a0, 0
    jal zero, 1f

    /* The smallest IMAGE_DEF block, which must be in the first 4 KiB. With it, the boot ROM changes
     * to the RISC-V cores and enters at the image's lowest address (5.9.5.2, 5.1.20). */
    .balign 4
    .word 0xFFFFDED3 /* the start marker */
    .word 0x11010142 /* IMAGE_TYPE: an executable, for RISC-V, for the RP2350 */
    .word 0x000001FF /* the last item: one word came before */
    .word 0          /* the next block is this one */
    .word 0xAB123579 /* the end marker */

    /* All of the image runs from SRAM: no fetch waits for the flash's cache, and the flash can be
     * written while both cores run. It is copied at the clock for which the boot ROM has set up the
     * flash, and never read through XIP again (5.2.7). */
1:  csrci mstatus, MSTATUS_MIE
    csrw mie, zero
    csrw RP_CSR_PMPCFGM0, zero
    absolute a1, os_board_entry
    absolute a2, os_image_end
2:  lw t0, 0(a0)
    sw t0, 0(a1)
    addi a0, a0, 4
    addi a1, a1, 4
    bltu a1, a2, 2b
    fence.i
    absolute t0, 3f
    jr t0

3:  la t0, os_board_hang
    csrw mtvec, t0
    la sp, os_boot_stack_top
    call os_board_set_up
    call os_watchdog_report_reset
    tail _start
end os_board_entry
    .option pop

/* The trap vector of each hart until `_start`. */
    .section .text.os_board_hang, "ax", @progbits
    .balign 4
function os_board_hang
    .cfi_undefined ra
1:  wfi
    j 1b
end os_board_hang

/* After a reset by the watchdog, the run ends on the RAM that it left. As the idle task's, this fault
 * goes to the task that fed the watchdog last. */
function os_board_fault_after_reset
    .cfi_undefined ra
    csrr t0, mhartid
    li gp, BOARD_BANKS_STRIDE
    mul gp, gp, t0
    li t0, BOARD_BANKS_BASE
    add gp, gp, t0
    sw zero, CORE_CALLBACK(gp)
    addi gp, gp, CORE_IDLE
    la t0, arch_vectors + 1
    csrw mtvec, t0
    fault KIND_WATCHDOG
end os_board_fault_after_reset

/* The same if a fault hook has hung: goes on with the end's next step. */
function os_board_resume_end
    .cfi_undefined ra
    li t0, RP_WATCHDOG_SCRATCH1
    lw t0, 0(t0)
    csrw mscratch, t0
    li t0, RP_SPINLOCK(RP_LOCK_END)
    lw t0, 0(t0)
    la t0, arch_vectors + 4
    csrw mtvec, t0
    jr t0
end os_board_resume_end
