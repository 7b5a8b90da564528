/* Arithmetic that would take sp below the limit traps, and leaves sp as it was. */
#include "support/check.inc"

#define LIMIT (SOC_BANKS_BASE + 0x8000)
#define OVERFLOWS(...) \
    li sp, LIMIT + 16; TRAPS(SOC_CAUSE_STACK_OVERFLOW, 0, __VA_ARGS__); EXPECT(sp, LIMIT + 16)
#define REACHES(value, ...) li sp, LIMIT + 16; __VA_ARGS__; EXPECT(sp, value)

    li a0, LIMIT
    csrw SOC_CSR_STACK_LIMIT, a0
    li a1, 17
    li a2, -17
    li a3, 0x01000000

    REACHES(LIMIT, addi sp, sp, -16)
    OVERFLOWS(c.addi sp, -17)
    OVERFLOWS(c.addi16sp sp, -32)
    OVERFLOWS(addi sp, sp, -2048)
    OVERFLOWS(c.add sp, a2)
    OVERFLOWS(.option norvc; add sp, sp, a2; .option rvc)
    OVERFLOWS(sub sp, sp, a1)
    OVERFLOWS(sub sp, sp, a3) /* past address 0 */

    /* A size that wraps round, as that of an array of negative length; but libgcc's own are small. */
    li a4, 0x80000000
    OVERFLOWS(sub sp, sp, a4)
    li a4, -65
    OVERFLOWS(sub sp, sp, a4)
    li a4, -64
    REACHES(LIMIT + 80, sub sp, sp, a4)
    li a4, 0x1000
    REACHES(LIMIT + 0x1010, add sp, sp, a4)

    /* The store that follows, as in a prologue, does not happen. */
    PUT(LIMIT - 16, 0x55)
    OVERFLOWS(addi sp, sp, -32; sw zero, (sp))
    EXPECT_WORD(LIMIT - 16, 0x55)

    /* The size of the frame may have been loaded just before. */
    PUT(LIMIT, 32)
    li sp, LIMIT + 16
    TRAPS_AT(SOC_CAUSE_STACK_OVERFLOW, HERE + 2, 0, c.lw a4, (a0); sub sp, sp, a4)
    EXPECT(sp, LIMIT + 16)

    /* A task switch may load sp or move a value into it, and other registers are free. */
    REACHES(32, lw sp, (a0))
    REACHES(17, mv sp, a1)
    REACHES(0x1000, lui sp, 1)
    REACHES(LIMIT + 16, addi a4, sp, -100)

    /* A new limit holds from the next instruction on, and not for the one before. 0 is off. */
    REACHES(LIMIT + 4, addi sp, sp, -12; csrw SOC_CSR_STACK_LIMIT, a3)
    csrw SOC_CSR_STACK_LIMIT, a0
    REACHES(LIMIT - 16, csrw SOC_CSR_STACK_LIMIT, zero; addi sp, sp, -32)
    REACHES(LIMIT + 16 - 0x01000000, sub sp, sp, a3)
    li sp, LIMIT
    TRAPS_AT(SOC_CAUSE_STACK_OVERFLOW, HERE + 4, 0, csrw SOC_CSR_STACK_LIMIT, a0; addi sp, sp, -1)
    PASS
