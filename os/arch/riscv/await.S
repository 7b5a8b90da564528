/* Waiting off the bus, behind `arch_await` and its kin. Any pending interrupt that `mie` enables
 * would end a sleep at once, even with interrupts masked, so each masked wait changes `mie`
 * meanwhile. */
#include <arch/riscv/macros.inc>

/* Sleeps until the reserved word is written. */
.macro wrs_nto
    .insn i 0x73, 0, x0, x0, 0x00d
.endm

/* Sleeps until the word at t3 and the value in t2 satisfy `branch`. Returns through t0. */
.macro await name, branch
function \name
    .cfi_return_column t0
    csrrw t4, mie, zero
1:  lr.w.aq t1, (t3)
    \branch t1, t2, 2f
    wrs_nto
    j 1b
2:  csrw mie, t4
    jr t0
end \name
.endm

#if BOARD_HAS_WRS
    await arch_await_slow, beq
    await arch_await_change_slow, bne

/* Sleeps, unmasked, until the word at t3 differs from t2 or the word at t4 is 0. An interrupt ends
 * the sleep, or drops the reservation so that none begins. Returns through t0. */
function arch_await_unmasked_slow
    .cfi_return_column t0
    csrsi mstatus, MSTATUS_MIE
1:  lr.w.aq t1, (t3)
    bne t1, t2, 2f
    lw t1, 0(t4)
    beqz t1, 2f
    wrs_nto
    j 1b
2:  csrci mstatus, MSTATUS_MIE
    jr t0
end arch_await_unmasked_slow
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
