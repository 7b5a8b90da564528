/* The shadow register set, the doorbell and the lines' vectors. The frame's registers exist twice, so
 * checks are made in the main set, which reads the shadow set through the window. */
#include "support/check.inc"

#define ENABLE SOC_CSR_SHADOW_ENABLE
#define ACTIVE SOC_CSR_SHADOW_ACTIVE
#define ENTER csrsi SOC_CSR_SHADOW, ACTIVE
#define LEAVE csrci SOC_CSR_SHADOW, ACTIVE
#define OTHER(n) SOC_CSR_OTHER_SET + n
#define RING(core) PUT(SOC_CLINT_BASE + SOC_CLINT_DOORBELL + 4 * (core), 0)
#define VECTOR(line) (SOC_SYSCTL_BASE + SOC_SYSCTL_IRQ_VECTOR + 4 * (line))
#define UART_ROUTE (SOC_SYSCTL_BASE + SOC_SYSCTL_IRQ_ROUTE + 4 * SOC_IRQ_UART)

    EXPECT_CSR(SOC_CSR_SHADOW, 0)
    EXPECT_CSR(SOC_CSR_IRQ_VECTOR, 0)

    /* Every register is there twice, x0 is 0 in both, and the window ignores writes. */
    ENTER
    .irp n, 1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,26,27,28,29,30,31
    addi x\n, zero, 100 + \n
    .endr
    LEAVE
    .irp n, 1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,26,27,28,29,30,31
    csrw OTHER(\n), gp
    EXPECT_CSR(OTHER(\n), 100 + \n)
    .endr
    EXPECT(s11, 0)

    /* Nothing is forwarded from one set to the other, whatever wrote it and however long ago. */
    .macro crossing gap, writer:vararg
    la a3, seven
    \writer
    .rept \gap
    nop
    .endr
    ENTER
    add a1, a0, a0
    csrr a2, OTHER(10)
    LEAVE
    EXPECT_CSR(OTHER(11), 220)
    EXPECT_CSR(OTHER(12), 7)
    li a0, 0
    \writer
    .rept \gap
    nop
    .endr
    csrr a1, OTHER(10)
    EXPECT(a1, 110)
    li a0, 0
    \writer
    .rept \gap
    nop
    .endr
    ENTER
    csrr a2, OTHER(10)
    LEAVE
    EXPECT_CSR(OTHER(12), 7)
    li a0, 0
    .endm
    .irp gap, 0, 1, 2
    crossing \gap, li a0, 7
    crossing \gap, lw a0, (a3)
    .endr

    /* The write's own result goes to the new set, and its operand may still be on its way. */
    la a3, seven
    li a5, 55
    lw a4, (a3)
    csrrw a5, SOC_CSR_SHADOW, a4
    addi a6, a5, 9
    csrrwi a4, SOC_CSR_SHADOW, 0
    EXPECT(a4, ENABLE | ACTIVE)
    EXPECT(a5, 55)
    EXPECT_CSR(OTHER(16), 9)

    /* A write that is jumped over, or interrupted, changes nothing. */
    li a0, 1
    bnez a0, 1f
    ENTER
1:  EXPECT(a0, 1)
    li a0, DOORBELL
    csrw mie, a0
    RING(0)
    TRAPS_AT(SOC_CAUSE_DOORBELL, 1b, 0, csrsi mstatus, MIE; 1: ENTER)
    EXPECT_CSR(SOC_CSR_SHADOW, 0)
    csrci mstatus, MIE

    /* Taking the doorbell answers it. It ranks below the IPI and above the timer, and is no `msip`. */
    EXPECT_CSR(mip, 0)
    RING(1)
    EXPECT_WORD(SOC_CLINT_BASE + SOC_CLINT_DOORBELL + 4, 1)
    EXPECT_WORD(MSIP + 4, 0)
    EXPECT_CSR(mip, 0)
    RING(0)
    PUT(MSIP, 0)
    EXPECT_WORD(SOC_CLINT_BASE + SOC_CLINT_DOORBELL, 1)
    EXPECT_CSR(mip, DOORBELL)
    PUT(MSIP, 1)
    SET_TIMER(0)
    AWAIT(SOFTWARE | TIMER | DOORBELL)
    .macro takes bits, cause
    li a0, \bits
    csrw mie, a0
    TRAPS_AT(\cause, AFTER, 0, csrsi mstatus, MIE)
    csrci mstatus, MIE
    .endm
    takes (SOFTWARE | DOORBELL), SOFTWARE_IRQ
    takes (TIMER | DOORBELL), SOC_CAUSE_DOORBELL
    EXPECT_CSR(mip, SOFTWARE | TIMER)
    PUT(MSIP, 0)

    /* An interrupt changes sets and stack limits. An exception in its handler changes neither, nor
     * does the `mret` from that, and the interrupted pc outlasts it. */
    ENTER
    csrwi SOC_CSR_STACK_LIMIT, 16
    LEAVE
    EXPECT_CSR(SOC_CSR_STACK_LIMIT, 0)
    csrwi SOC_CSR_STACK_LIMIT, 8
    csrwi SOC_CSR_SHADOW, ENABLE
    la a0, shadowed
    csrrw s0, mtvec, a0
    li a0, TIMER
    csrw mie, a0
    li a1, 41
    csrsi mstatus, MIE
interrupted:
    addi a1, a1, 1
    csrci mstatus, MIE
    csrw mtvec, s0
    EXPECT(a1, 42)
    EXPECT_CSR(SOC_CSR_SHADOW, ENABLE)
    EXPECT_CSR(SOC_CSR_STACK_LIMIT, 8)
    EXPECT_CSR(OTHER(0), interrupted)
    EXPECT_CSR(OTHER(11), 41)
    EXPECT_CSR(OTHER(12), ENABLE | ACTIVE)
    EXPECT_CSR(OTHER(13), 16)

    /* Other exceptions, and the watchdog, stay in the main set. */
    TRAPS(ECALL, 0, ecall)
    PUT(SOC_SYSCTL_BASE + SOC_SYSCTL_WATCHDOG_PERIOD, 20)
    PUT(SOC_SYSCTL_BASE + SOC_SYSCTL_WATCHDOG_FEED, 1)
    TRAPS_AT(SOC_CAUSE_WATCHDOG, AFTER, 0, wfi)
    EXPECT_CSR(SOC_CSR_SHADOW, ENABLE)

    /* A vector shows while its line is high and routed here, and only if it is a word of ROM. */
    .macro vector_is value
    nop
    nop
    EXPECT_CSR(SOC_CSR_IRQ_VECTOR, \value)
    .endm
    PUT(VECTOR(SOC_IRQ_UART), 0x1234)
    PUT(VECTOR(SOC_IRQ_GPIO), 0x2340)
    vector_is 0
    SET_EXTERNAL(1)
    vector_is 0x1234
    PUT(UART_ROUTE, 2)
    vector_is 0
    PUT(UART_ROUTE, 1)
    .irp value, SOC_SHARED_RAM_BASE + 0x1234, 0x1236
    PUT(VECTOR(SOC_IRQ_UART), \value)
    vector_is 0
    .endr
    PUT(VECTOR(SOC_IRQ_UART), 4)
    vector_is 4
    SET_EXTERNAL(0)
    vector_is 0
    PASS

.balign 4
seven:
    .word 7

shadowed:
    csrr a0, mcause
    bgez a0, 2f
    ecall
1:  csrr a1, OTHER(11)
    csrr a2, SOC_CSR_SHADOW
    csrr a3, SOC_CSR_STACK_LIMIT
    csrr a0, OTHER(0)
    csrw mepc, a0
    csrw mie, zero
    mret
2:  la a0, 1b
    csrw mepc, a0
    mret
