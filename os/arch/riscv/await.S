/* Waiting off the bus. Any pending interrupt that `mie` enables would end a sleep at once, even
 * with interrupts masked, so each of these changes `mie` meanwhile. */
#include <arch/riscv/macros.inc>

/* Sleeps until the word at t3 and the value in t2 satisfy `branch`. Returns through t0. */
.macro await name, branch
function \name
    .cfi_return_column t0
    csrrw t4, mie, zero
1:  lr.w.aq t1, (t3)
    \branch t1, t2, 2f
    .insn i 0x73, 0, x0, x0, 0x00d /* wrs.nto: until the word is written */
    j 1b
2:  csrw mie, t4
    jr t0
end \name
.endm

#if BOARD_HAS_WRS
    await arch_await_slowly, beq
    await arch_await_change_slowly, bne
#endif

function arch_await_alarm
    li a0, MIE_TIMER
    csrrw a1, mie, a0
1:  wfi
    csrr a2, mip
    and a2, a2, a0
    beqz a2, 1b
    csrw mie, a1
    ret
end arch_await_alarm
