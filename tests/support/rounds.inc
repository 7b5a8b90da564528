/* For programs that try a race again and again, at a different distance each time.
 *
 * Every round has a time of its own, and each core is woken by its timer, so a core's start can be
 * moved by exactly one cycle on any topology and under any arbiter. The simulator jumps over the
 * idle time between rounds. A run must end within 4 s. */
#include <soc/map.h>
#include <soc/settings.h>

#define CYCLE_NS (1000000000 / SOC_CLOCK_HZ)
#define ROUND_NS (20000 * CYCLE_NS)
#define LATE 0xBAD /* in `tohost`: a round was still running when the next was due */

/* Owned by these macros */
#define OWN_MTIMECMP s10
#define ROUND_TIME s11

.option norelax

/* Starts core n at the nth label, and puts the others to sleep. */
.macro start_cores labels:vararg
.section .text.init, "ax"
.globl _start
_start:
    csrr t0, mhartid
    slli t1, t0, 3
    li OWN_MTIMECMP, SOC_CLINT_BASE + SOC_CLINT_MTIMECMP
    add OWN_MTIMECMP, OWN_MTIMECMP, t1
    sw zero, 4(OWN_MTIMECMP)
    li ROUND_TIME, ROUND_NS
    .irp label, \labels
    beqz t0, \label
    addi t0, t0, -1
    .endr
.balign 4
park:
    csrw mie, zero
    wfi
    j park
late:
    li a0, LATE
    j finish
pass:
    li a0, 1
finish:
    sw a0, tohost, t0
    j park
.endm

/* Sets the timer for `cycles`, a register, after the round's time. */
.macro set_timer cycles
    li t0, CYCLE_NS
    mul t0, t0, \cycles
    add t0, t0, ROUND_TIME
    sw t0, (OWN_MTIMECMP)
    li t1, 0x80
    csrw mie, t1
    lw t0, (OWN_MTIMECMP)
    csrr t1, time
    bgeu t1, t0, late
.endm

.macro start_at cycles
    set_timer \cycles
    wfi
.endm

.macro next_round
    li t0, ROUND_NS
    add ROUND_TIME, ROUND_TIME, t0
.endm
