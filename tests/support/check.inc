/* The frame of a directed test. Core 1 runs it from `test`, in the section .code, and the other
 * cores sleep. It ends with PASS, or writes twice the number of the failing line to `tohost`.
 *
 * The frame owns gp, t6 and s7 to s11. A trap that no TRAPS announced is a failure. */
#include <soc/map.h>
#include <soc/settings.h>

#define MIE 0x8
#define MPIE 0x80
#define MPP 0x1800
#define SOFTWARE 0x8
#define TIMER 0x80
#define EXTERNAL 0x800
#define DOORBELL 0x100000

#define FETCH_FAULT 1
#define ILLEGAL 2
#define BREAKPOINT 3
#define LOAD_MISALIGNED 4
#define LOAD_FAULT 5
#define STORE_MISALIGNED 6
#define STORE_FAULT 7
#define ECALL 11
#define SOFTWARE_IRQ 0x80000003
#define TIMER_IRQ 0x80000007
#define EXTERNAL_IRQ 0x8000000B

#define MSIP (SOC_CLINT_BASE + SOC_CLINT_MSIP)
#define MTIMECMP (SOC_CLINT_BASE + SOC_CLINT_MTIMECMP)
#define MTIME (SOC_CLINT_BASE + SOC_CLINT_MTIME)
#define CYCLE_NS (1000000000 / SOC_CLOCK_HZ)

#define WRS_NTO .4byte 0x00D00073
#define WRS_STO .4byte 0x01D00073

#define LOAD(register, value) lui register, %hi(value); addi register, register, %lo(value)
#define PUT(address, value) li s7, address; LOAD(t6, value); sw t6, (s7)
#define REQUIRE(branch, ...) li gp, __LINE__; branch __VA_ARGS__, 93f; tail fail; 93:
#define EXPECT(register, value) LOAD(t6, value); REQUIRE(beq, register, t6)
#define EXPECT_CSR(csr, value) csrr s7, csr; EXPECT(s7, value)
#define EXPECT_WORD(address, value) LOAD(s7, address); lw s7, (s7); EXPECT(s7, value)
#define PASS tail pass

/* The instructions trap with this mcause, mepc and mtval. HERE is the first and AFTER follows the
 * last. The handler leaves mstatus in s7, and an interrupt's clears mie. */
#define HERE 90b
#define AFTER 91b
#define TRAPS_AT(cause, pc, value, ...) \
    li gp, __LINE__; la s11, 92f; 90: __VA_ARGS__; 91: tail fail; \
    92: EXPECT(s8, cause); EXPECT(s9, pc); EXPECT(s10, value)
#define TRAPS(cause, value, ...) TRAPS_AT(cause, HERE, value, __VA_ARGS__)

/* Waits until these bits of mip are set, or are all clear. */
#define AWAIT(bits) li t6, bits; 94: csrr s7, mip; and s7, s7, t6; bne s7, t6, 94b
#define AWAIT_CLEAR(bits) li t6, bits; 94: csrr s7, mip; and s7, s7, t6; bnez s7, 94b

/* The UART's transmitter is idle, so its interrupt is a line that a test can switch. */
#define SET_EXTERNAL(level) \
    PUT(SOC_SYSCTL_BASE + SOC_SYSCTL_IRQ_ROUTE + 4 * SOC_IRQ_UART, 1); \
    li s7, SOC_UART_BASE; li t6, level * SOC_UART_IER_TX; sb t6, SOC_UART_IER(s7)

/* The timer interrupt is due in so many cycles. The time must be below 4 s. */
#define SET_TIMER(cycles) \
    PUT(MTIMECMP, -1); sw zero, 4(s7); \
    csrr t6, time; li gp, (cycles) * CYCLE_NS; add t6, t6, gp; sw t6, (s7)

.option norelax
.section .text.init, "ax"
.globl _start
_start:
    csrr t6, mhartid
    bnez t6, park
    la t6, handler
    csrw mtvec, t6
    li s11, 0
    li gp, 1
    tail test

park:
    wfi
    j park

.balign 4
handler:
    csrr s7, mstatus
    csrr s8, mcause
    csrr s9, mepc
    csrr s10, mtval
    beqz s11, fail
    bgez s8, 1f
    csrw mie, zero
1:  csrw mepc, s11
    li s11, 0
    mret

pass:
    li gp, 1
    j 1f
fail:
    slli gp, gp, 1
1:  sw gp, tohost, t6
    j park

.section .code, "awx"
test:
