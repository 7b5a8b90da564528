/* What the model must do as the chip does, where a simpler one would not. */
#include "raw.h"

#define R_TYPE(funct3, funct7, a, b)                                          \
    ({                                                                        \
        uint32_t result_;                                                     \
        __asm__ volatile(".insn r 0x33, " #funct3 ", " #funct7 ", %0, %1, %2" \
                         : "=r"(result_)                                      \
                         : "r"(a), "r"(b));                                   \
        result_;                                                              \
    })
#define I_TYPE(funct3, immediate, a)                                      \
    ({                                                                    \
        uint32_t result_;                                                 \
        __asm__ volatile(".insn i 0x13, " #funct3 ", %0, %1, " #immediate \
                         : "=r"(result_)                                  \
                         : "r"(a));                                       \
        result_;                                                          \
    })

/* Gives the cause of the trap that an instruction of 32 bits takes, or 0. */
#define CAUSE_OF(instruction, address)                                                \
    ({                                                                                \
        uint32_t vector_ = CSR_GET(mtvec), cause_;                                    \
        __asm__ volatile(".option push\n.option norvc\n"                              \
                         "csrw mcause, zero\nla t0, 1f\ncsrw mtvec, t0\n" instruction \
                         "\n.option pop\n.balign 4\n1: csrr %0, mcause"               \
                         : "=&r"(cause_)                                              \
                         : "r"(address)                                               \
                         : "t0", "memory");                                           \
        CSR_PUT(mtvec, vector_);                                                      \
        cause_;                                                                       \
    })

static _Alignas(64) volatile uint32_t words[64];
static volatile uint32_t *volatile to_store;

OS_TASK(test, 1, 300, 10);
OS_TASK(storer, 2, 100, 10);

OS_TASKENTRY(storer)
{
    for (int round = 0; round < 2; round++) {
        AWAIT(to_store);
        *to_store = 7;
        to_store = NULL;
    }
}

static bool survives_a_store_to(volatile uint32_t *other)
{
    uint32_t failed;
    __asm__ volatile("lr.w zero, (%0)" : : "r"(words) : "memory");
    to_store = other;
    AWAIT(!to_store);
    __asm__ volatile("sc.w %0, zero, (%1)" : "=r"(failed) : "r"(words) : "memory");
    return !failed;
}

static void check_traps(void)
{
    assert(CAUSE_OF("lw t0, (%1)", 0x30000000) == 5 && CSR_GET(mtval) == 0);
    assert(CAUSE_OF("sh t0, 1(%1)", words) == 6);
    assert(CAUSE_OF("jr %1", 0x30000000) == 1 && CSR_GET(mepc) == 0x30000000);
    assert(CAUSE_OF("jr %1", SIO) == 1);
    assert(CAUSE_OF("amoadd.w zero, zero, (%1)", WATCHDOG + 0x20) == 7);
    assert(CAUSE_OF("rdtime t0", 0) == 2 && CAUSE_OF(".insn 0x00002007", 0) == 2);

    /* Erratum E6: bit 0 allows fetches, and bit 2 loads. A region binds only through pmpcfgm0. */
    CSR_PUT(pmpaddr0, (uintptr_t)words / 4);
    CSR_PUT(pmpcfg0, 0x19);
    assert(CAUSE_OF("lw t0, (%1)", words) == 0);
    CSR_PUT(0xbd0, 1);
    assert(CAUSE_OF("lw t0, 28(%1)", words) == 5 && CAUSE_OF("lw t0, 32(%1)", words) == 0);
    CSR_PUT(pmpcfg0, 0x1c);
    assert(CAUSE_OF("lw t0, (%1)", words) == 0 && CAUSE_OF("sw t0, (%1)", words) == 7);
    assert(CAUSE_OF("jr %1", words) == 1);
    CSR_PUT(0xbd0, 0);
}

static void check_counters(void)
{
    CSR_PUT(mcountinhibit, 5);
    uint32_t stopped = CSR_GET(mcycle);
    assert(CSR_GET(mcycle) == stopped);
    CSR_PUT(mcountinhibit, 0);
    burnFor(OS_US(100));
    assert((CSR_GET(mcycle) - stopped) / 500 == 30);
}

/* Lines 49 and 50 are spare. */
static void check_interrupt_priorities(void)
{
    CSR_DO(csrrs, 0xbe3, 3 << 20 | 9 << 24 | 12);
    CSR_DO(csrrs, 0xbe0, 6 << 16 | 3);
    CSR_DO(csrrs, 0xbe2, 6 << 16 | 3);
    assert(CSR_GET(mip) >> 11 && CSR_DO(csrrs, 0xbe4, 1) == 50 * 4);
    assert((CSR_GET(0xbe5) & 0x1f9ff0) == (10 << 16 | 50 << 4) && !(CSR_GET(mip) >> 11));
    assert(CSR_GET(0xbe4) == 49 * 4 && CSR_GET(0xbe4) >> 31);
    CSR_PUT(0xbe5, 0x8000);
}

static void check_spinlocks(void)
{
    assert(AT(SIO + 0x120) == 1 << 8);
    assert(AT(SIO + 0x120) == 0);
    AT(SIO + 0x1a0) = 0; /* erratum E2 */
    assert(AT(SIO + 0x120) == 1 << 8);
}

static void check_bit_manipulation(void)
{
    assert(R_TYPE(1, 0x14, 0x10, 33) == 0x12 && R_TYPE(1, 0x24, 0x13, 1) == 0x11);
    assert(R_TYPE(1, 0x34, 0x13, 4) == 3 && R_TYPE(5, 0x24, 0x10, 4) == 1);
    assert(R_TYPE(4, 4, 0xAAAA1234, 0xBBBB5678) == 0x56781234 &&
           R_TYPE(7, 4, 0x134, 0x278) == 0x7834);
    assert(R_TYPE(1, 0x30, 0x80000001, 1) == 3 && R_TYPE(6, 0x10, 1, 2) == 10);
    assert(R_TYPE(4, 5, -1, 1) == -1u && R_TYPE(5, 5, -1, 1) == 1 && R_TYPE(6, 5, -1, 1) == 1);
    assert(I_TYPE(5, 0x687, 0x01020380) == 0x8040C001 && I_TYPE(5, 0x287, 0x00100001) == 0xFF00FF);
    assert(I_TYPE(1, 0x08f, 0xFFFF0000) == 0xAAAAAAAA && I_TYPE(5, 0x08f, 0x55555555) == 0xFFFF);
    assert(I_TYPE(1, 0x600, 0) == 32 && I_TYPE(1, 0x604, 0x180) == -128u);
}

/* cm.push {ra, s0-s1}, -32; cm.mvsa01 s0, s1; c.lh a0, 2(s0); c.mul a0, s1; c.not a0;
 * c.sb a0, 1(s0); cm.popret {ra, s0-s1}, 32 */
static void check_zcb_and_zcmp(void)
{
    static const uint16_t code[] = {0xb866, 0xac26, 0x8468, 0x9d45, 0x9d75, 0x8848, 0xbe66};
    words[0] = 0xFFFD0000;
    assert(((int (*)(volatile void *, int))(uintptr_t)code)(words, 5) == 14);
    assert(words[0] == 0xFFFD0E00);
}

/* `li a0, value` and `ret`, by a store and then by the DMA. */
static void check_code_that_changes(void)
{
    enum { CHANNEL = DMA + 5 * 0x40 };
    int (*function)(void) = (int (*)(void))(uintptr_t)words;
    words[1] = 0x8067;
    for (int value = 1; value <= 4; value++) {
        words[value % 2 ? 0 : 8] = value << 20 | 0x513;
        AT(CHANNEL) = (uintptr_t)&words[8];
        AT(CHANNEL + 4) = (uintptr_t)words;
        AT(CHANNEL + 8) = 1;
        AT(CHANNEL + 12) = 63 << 17 | 5 << 13 | 2 << 2 | !(value % 2);
        AWAIT(!(AT(CHANNEL + 12) >> 26 & 1));
        __asm__ volatile("fence.i" : : : "memory");
        assert(function() == value);
    }
}

static void check_the_boot_roms_flash_calls(void)
{
    enum { OFFSET = 1 << 20 };
    ROM("IF", 0, 0, 0, 0);
    ROM("EX", 0, 0, 0, 0);
    for (int round = 0; round < 2; round++) {
        words[0] = round ? 0x0FF0 : 0x00FF;
        ROM("RP", OFFSET, (uintptr_t)words, 256, 0);
    }
    ROM("FC", 0, 0, 0, 0);
    assert(AT(XIP + OFFSET) == 0xF0 && AT(XIP + OFFSET + 256) == UINT32_MAX);
    Time_t start = getTime();
    ROM("RE", OFFSET, 4096, 65536, 0xd8);
    assert((getTime() - start) / OS_MS(1) == 45);
    ROM("FC", 0, 0, 0, 0);
    ROM("CX", 0, 0, 0, 0);
    assert(AT(XIP + OFFSET) == UINT32_MAX);
}

OS_TASKENTRY(test)
{
    take_over();
    assert(!survives_a_store_to(&words[3]) && survives_a_store_to(&words[4]));
    check_traps();
    check_counters();
    check_interrupt_priorities();
    check_spinlocks();
    check_bit_manipulation();
    check_zcb_and_zcmp();
    check_code_that_changes();
    check_the_boot_roms_flash_calls();
    exit(0);
}
