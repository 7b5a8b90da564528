/* An interrupt from SOURCE meets core 1's SLEEP, a cycle later in each of ROUNDS rounds, and with
 * mstatus.MIE as in ENABLED. `results` gets, for each round, where the handler would return
 * relative to the sleep, or UNHANDLED, and the time at which the core was awake. */
#include "support/rounds.inc"

#define SOFTWARE 0x8
#define TIMER 0x80
#define EXTERNAL 0x800
#define UNHANDLED 1000
#define LEAD 30 /* cycles from the first round's interrupt to the start of core 1 */

    start_cores sleeper, waker

/* Writes `level`, a register, to the source. The idle UART's transmit interrupt is a plain line. */
.macro drive level
#if SOURCE == SOFTWARE
    sw \level, (s3)
#elif SOURCE == EXTERNAL
    sb \level, SOC_UART_IER(s3)
#endif
.endm

.macro prepare
    li s0, 0
    li s3, SOC_CLINT_BASE + SOC_CLINT_MSIP
#if SOURCE == EXTERNAL
    li s3, SOC_UART_BASE
#endif
.endm

sleeper:
    prepare
    li t0, 0xFF
    csrw SOC_CSR_TAG, t0
    la s1, results
    la s2, word
    la t0, handler
    csrw mtvec, t0
    li t0, SOC_SYSCTL_BASE + SOC_SYSCTL_IRQ_ROUTE + 4 * SOC_IRQ_UART
    li t1, 1
    sw t1, (t0)
1:  li s4, UNHANDLED
    li s5, SOURCE
    li s6, CYCLE_NS
    mul s6, s6, s0
    add s6, s6, ROUND_TIME
    li a0, LEAD
    start_at a0
    sw s6, (OWN_MTIMECMP)
    csrw mie, s5
    csrsi mstatus, ENABLED
    .rept 12
    nop
    .endr
    lr.w a0, (s2)
sleep:
    .4byte SLEEP
awake:
    csrr a1, time
    csrci mstatus, 8
    sw s4, 0(s1)
    sub a1, a1, ROUND_TIME
    sw a1, 4(s1)
    drive zero
    addi s1, s1, 8
    next_round
    addi s0, s0, 1
    li t0, ROUNDS
    bne s0, t0, 1b
    j pass

.balign 4
handler:
    csrr s4, mepc
    la t0, sleep
    sub s4, s4, t0
    j awake

waker:
    prepare
    li s4, 1
#if SOURCE == EXTERNAL
    li s4, SOC_UART_IER_TX
#endif
1:  start_at s0
    drive s4
    next_round
    addi s0, s0, 1
    li t0, ROUNDS
    bne s0, t0, 1b
    j park

.data
.balign 4
word: .word 0
results: .skip 8 * ROUNDS
