/* The DMA engine at every alignment and short length, between all memories, and its refusals. */
#include "bare.h"

enum { SPAN = 96, LONG = 4096, GUARD = 0xEE };

static const uint8_t constant[SPAN] __attribute__((aligned(4))) =
    "a constant in ROM, which only reads";
static volatile uint8_t from[LONG] __attribute__((aligned(4))),
    to[LONG] __attribute__((aligned(4)));
volatile uint32_t long_cycles;

static void begin(uintptr_t target, uintptr_t source, uint32_t bytes)
{
    DMA(SOURCE) = source;
    DMA(TARGET) = target;
    DMA(START) = bytes;
}

static bool finish(void)
{
    while (DMA(STATUS) & SOC_DMA_STATUS_BUSY) {
    }
    CHECK(DMA(STATUS) & SOC_DMA_STATUS_DONE);
    return !(DMA(STATUS) & SOC_DMA_STATUS_FAILED);
}

static bool copy(uintptr_t target, uintptr_t source, uint32_t bytes)
{
    begin(target, source, bytes);
    return finish();
}

/* Copies into the span at `area`, and checks all of it. */
static void check_copy(uintptr_t area, uint32_t offset, uintptr_t source, uint32_t bytes)
{
    for (uint32_t i = 0; i < bytes + 12; i += 4)
        WORD(area + i) = GUARD * 0x01010101u;
    CHECK(copy(area + offset, source, bytes));
    for (uint32_t i = 0; i < bytes + 12; i++)
        CHECK(BYTE(area + i) == (i - offset < bytes ? BYTE(source + i - offset) : GUARD));
}

static void test_alignments(void)
{
    static const uint8_t lengths[] = {0,  1,  2,  3,  4,  5,  11, 12, 13,
                                      16, 27, 28, 29, 31, 32, 33, 57, 65};
    for (uint32_t i = 0; i < sizeof lengths; i++) {
        for (uint32_t ends = 0; ends < 16; ends++)
            check_copy((uintptr_t)to, 4 + ends / 4, (uintptr_t)from + ends % 4, lengths[i]);
    }
}

static void test_memories(void)
{
    const uintptr_t last_bank = SOC_BANKS_BASE + (OS_CORES - 1) * SOC_BANKS_STRIDE + SPAN;
    check_copy(SOC_BANKS_BASE, 5, (uintptr_t)from + 2, 70);
    check_copy(SOC_IPC_RAM_BASE, 6, SOC_BANKS_BASE + 5, 70);
    check_copy(last_bank, 7, SOC_IPC_RAM_BASE + 6, 70);
    check_copy((uintptr_t)to, 4, last_bank + 7, 70);
#ifdef SHARED_ROM
    check_copy((uintptr_t)to, 4, (uintptr_t)constant + 1, 70);
#else
    CHECK(!copy((uintptr_t)to, (uintptr_t)constant,
                70)); /* each copy of the ROM is its core's alone */
#endif

    /* It reads no word past the source, even at the very end of a memory. */
    const uintptr_t end = SOC_IPC_RAM_BASE + SOC_IPC_RAM_BYTES;
    for (uint32_t offset = 4; offset < 8; offset++)
        check_copy((uintptr_t)to, offset, end - 33, 33);
    CHECK(copy(end - 33, (uintptr_t)from + 2, 33));
    CHECK(!copy((uintptr_t)to, end - 33, 34));
    CHECK(!copy(end - 33, (uintptr_t)from, 34));
    CHECK(!copy((uintptr_t)constant, (uintptr_t)from, 64));
    CHECK(!copy((uintptr_t)to, SOC_UNMAPPED_BASE, 64));
    CHECK(copy((uintptr_t)to, (uintptr_t)from, 64));
}

static void test_registers(void)
{
    WORD(SOC_SYSCTL_BASE + SOC_SYSCTL_IRQ_ROUTE + 4 * SOC_IRQ_DMA) = 1;
    CHECK(interrupt_pending());
    DMA(STATUS) = 0;
    CHECK(!interrupt_pending());
    CHECK(REFUSED(DMA(START) = 1 << 24));
    CHECK(REFUSED(BYTE(SOC_DMA_BASE + SOC_DMA_SOURCE) = 1));
    CHECK(REFUSED(WORD(SOC_DMA_BASE + SOC_DMA_STATUS + 4)));

    begin((uintptr_t)to, (uintptr_t)from, LONG);
    CHECK(REFUSED(DMA(SOURCE) = 0) && REFUSED(DMA(START) = 4) && !REFUSED(DMA(TAG) = 9));
    CHECK(finish() && interrupt_pending());
    for (uint32_t i = 0; i < LONG; i += 4)
        CHECK(WORD(to + i) == WORD(from + i));
}

static void time_a_long_copy(void)
{
    __asm__ volatile("csrw mie, %0" ::"r"(EXTERNAL_PENDING));
    begin((uintptr_t)to, (uintptr_t)from, LONG);
    uint32_t start = CSR(mcycle);
    while (!interrupt_pending())
        __asm__ volatile("wfi");
    long_cycles = CSR(mcycle) - start;
}

static void test(void)
{
    for (uint32_t i = 0; i < LONG; i += 4)
        WORD(from + i) = (i + 1) * 0x9E3779B9u;
    test_alignments();
    test_memories();
    test_registers();
    time_a_long_copy();
}
