/* Runs `run` on every core without the kernel, with interrupts masked: they only end a `wfi`. */
#pragma once

#include "support/registers.h"

enum { TIMER = 1 << 7, EXTERNAL = 1 << 11 };

static inline void wait_for(uint32_t interrupts)
{
    __asm__ volatile("csrw mie, %0; wfi" ::"r"(interrupts) : "memory");
}

/* As the low word wraps this may be too early, but never too late. */
static inline uint64_t now(void)
{
    uint64_t high = CSR(timeh);
    return high << 32 | CSR(time);
}

static inline void sleep_until(uint64_t ns)
{
    uint32_t compare = SOC_CLINT_BASE + SOC_CLINT_MTIMECMP + 8 * CSR(mhartid);
    WORD(compare + 4) = UINT32_MAX;
    WORD(compare) = (uint32_t)ns;
    WORD(compare + 4) = (uint32_t)(ns >> 32);
    while (now() < ns)
        wait_for(TIMER);
}

static inline void put(uint8_t byte)
{
    while (!(UART(LSR) & SOC_UART_LSR_ROOM)) {
    }
    UART(DATA) = byte;
}

void run(uint32_t hart);

__asm__(".pushsection .text.init, \"ax\"\n"
        ".globl _start\n"
        "_start: csrr a0, mhartid\n"
        "slli t0, a0, 17\n"
        "li sp, 0x401000\n"
        "add sp, sp, t0\n"
        "call run\n"
        "csrw mie, zero\n"
        "1: wfi\n"
        "j 1b\n"
        ".popsection");
