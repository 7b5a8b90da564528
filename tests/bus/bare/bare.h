/* Runs `test` on core 1 without the kernel. A failed check ends the run with its line as the code.
 */
#pragma once

#include "support/registers.h"

#include <soc/settings.h>
#include <stdbool.h>
#include <stdint.h>

#define CHECK(holds) check(holds, __LINE__)

/* Whether the access ends in a bus error. */
#define REFUSED(access)                                                 \
    ({                                                                  \
        trapped = 0;                                                    \
        (void)(access);                                                 \
        bool refused = trapped == LOAD_FAULT || trapped == STORE_FAULT; \
        trapped = 0;                                                    \
        refused;                                                        \
    })

enum { LOAD_FAULT = 5, STORE_FAULT = 7, EXTERNAL_PENDING = 1 << 11 };

static volatile uint32_t trapped, trapped_at; /* the latest cause, and the time */

static inline void check(bool holds, uint32_t line)
{
    while (!holds || trapped)
        SYSCTL(EXIT) = line;
}

static inline uint32_t now(void)
{
    return CSR(time);
}

static inline void pause_until(uint32_t ns)
{
    while (now() < ns) {
    }
}

static inline bool interrupt_pending(void)
{
    pause_until(CSR(time) + 200);
    return CSR(mip) & EXTERNAL_PENDING;
}

static void test(void);

/* Skips the instruction that faulted. After the watchdog's interrupt, ends the run. */
__attribute__((interrupt, aligned(4))) static void on_trap(void)
{
    trapped_at = CSR(time);
    trapped = CSR(mcause);
    while (trapped == SOC_CAUSE_WATCHDOG)
        SYSCTL(FAULT) = trapped;
    uint32_t pc = CSR(mepc);
    __asm__ volatile("csrw mepc, %0" ::"r"(pc + ((BYTE(pc) & 3) == 3 ? 4 : 2)));
}

__attribute__((used)) static void start(void)
{
    __asm__ volatile("csrw mtvec, %0" ::"r"(on_trap));
    test();
    CHECK(true);
    for (;;)
        SYSCTL(EXIT) = 0;
}

#define TEXT(value)  #value
#define VALUE(macro) TEXT(macro)

__asm__(".pushsection .text.init, \"ax\"\n"
        ".globl _start\n"
        "_start: csrr t0, mhartid\n"
        "beqz t0, 2f\n"
        "1: wfi\n"
        "j 1b\n"
        "2: li sp, " VALUE(SOC_BANKS_BASE + SOC_BANK_BYTES) "\n"
                                                            "j start\n"
                                                            ".popsection");
