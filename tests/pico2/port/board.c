/* What the Pico 2's port does in a way of its own. The first byte of the input chooses a case.
 *
 * run: board="pico2" stdin="t"
 * run: board="pico2" stdin="d"
 * run: board="pico2" stdin="p"
 * run: board="pico2" stdin="i"
 * run: board="pico2" stdin="r" fault="access fault" at="to rom"
 * run: board="pico2" stdin="g" fault="stack overflow in task second"
 * run: board="pico2" stdin="w" fault="watchdog in task second on core 2" output="hook"
 * run: board="pico2" stdin="m" fault="watchdog in task second on core 2" output="hook"
 * run: board="pico2" stdin="h" fault="access fault" at="null" output="hook"
 */
#include <assert.h>
#include <drv/dma.h>
#include <drv/uart.h>
#include <drv/watchdog.h>
#include <kernel/smartos.h>
#include <stdlib.h>
#include <string.h>

#define WORD(address) (*(volatile uint32_t *)(address))
#define MTIME         WORD(0xD00001B0)
#define MTIMEH        WORD(0xD00001B4)
#define BUS_PRIORITY  WORD(0x40068000)

OS_TASK(first, 1, 256, 10);
OS_TASK(second, 2, 256, 10);
OS_CREATE_SEMAPHORE(go, 0);

static volatile char chosen;
static volatile uintptr_t zero;
static const int constant = 1;

static Time_t ns_of(uint64_t cycles)
{
    return cycles / 3 * 20 + cycles % 3 * 20 / 3;
}

/* Across the carries of `mtime` and of the nanoseconds, and after 100 years. */
static void check_time(void)
{
    static const uint64_t starts[] = {644245000, 0xFFFFF000, 0x2FFFFF000, 473040000000000000};
    for (size_t index = 0; index < sizeof starts / sizeof *starts; index++) {
        MTIME = 0;
        MTIMEH = starts[index] >> 32;
        MTIME = starts[index];
        for (int turn = 0; turn < 20; turn++) {
            uint32_t before = MTIME;
            Time_t now = getTime();
            uint64_t cycles = starts[index] + (before - (uint32_t)starts[index]);
            uint64_t last = cycles + (MTIME - before);
            while (cycles < last && ns_of(cycles) != now)
                cycles++;
            assert(ns_of(cycles) == now);
            Time_t when = getTime() + OS_US(10) + turn;
            sleepUntil(when);
            assert(getTime() >= when && getTime() < when + OS_US(20));
        }
    }
}

static void check_dma(void)
{
    static uint8_t from[5000], to[sizeof from + 8];
    for (size_t index = 0; index < sizeof from; index++)
        from[index] = (uint8_t)(index * 7 + 1);
    for (size_t shift = 0; shift < 4; shift++) {
        size_t bytes = sizeof from - 4 - shift / 2;
        memset(to, 0, sizeof to);
        dmaCopy(to + shift, from + shift % 2 * 2, bytes);
        assert(!memcmp(to + shift, from + shift % 2 * 2, bytes) && !to[shift + bytes]);
    }
    dmaCopy(to, &constant, sizeof constant);
    assert(to[0] == 1);
}

static void check_priority(void)
{
    uint32_t own = 1 << 4 * (getCoreId() - 1);
    setPriority(127);
    assert(!(BUS_PRIORITY & own));
    setPriority(128);
    assert(BUS_PRIORITY & own);
    sleepFor(OS_US(50));
    assert(BUS_PRIORITY & own);
    setPriority(10);
    assert(!(BUS_PRIORITY & own));
}

/* Each wait ends by a switch out of the interrupt, and the other core turns the line on again. */
static void check_lines(void)
{
    static uint32_t from[512], to[512];
    for (int turn = 0; turn < 3; turn++) {
        dmaCopy(to, from, sizeof to);
        raiseInterrupt(2); /* after which no `mret` undoes the first interrupt's level */
    }
    disableInterrupt(IRQ_DMA);
    Time_t start = getTime();
    giveSemaphore(&semaphore_go);
    dmaCopy(to, from, sizeof to);
    assert(getTime() > start + OS_US(200));
}

static __attribute__((noipa)) int recurse(int depth) /* NOLINT(misc-no-recursion) */
{
    volatile int here = depth;
    return zero ? 0 : recurse(depth + 1) + here;
}

OS_TASKENTRY(first)
{
    char byte;
    uartReadUntil(&byte, 1, FOREVER);
    chosen = byte;
    giveSemaphore(&semaphore_go);
    if (chosen == 'p')
        check_priority();
    if (chosen == 'i') {
        sleepFor(OS_US(50));
        takeSemaphore(&semaphore_go);
        sleepFor(OS_US(200));
        enableInterrupt(IRQ_DMA);
    }
}

OS_TASKENTRY(second)
{
    takeSemaphore(&semaphore_go);
    if (chosen == 't')
        check_time();
    if (chosen == 'd')
        check_dma();
    if (chosen == 'p')
        check_priority();
    if (chosen == 'i')
        check_lines();
    if (chosen == 'h')
        zero = WORD(zero + 0x24); /* null */
    if (chosen == 'r')
        dmaCopy((void *)&constant, (const void *)&zero, sizeof constant); /* to rom */
    if (chosen == 'g')
        recurse(0);
    if (chosen == 'm')
        enterCritical();
    if (chosen == 'w' || chosen == 'm') {
        watchdogStart(OS_US(100));
        for (int feeds = 0; feeds < 30; feeds++) {
            burnFor(OS_US(80));
            watchdogFeed();
        }
        chosen = 'f';
        while (!zero)
            ;
    }
}

/* The first hangs, with a shorter limit than the kernel's second. */
OS_FAULT_HOOK(hangs)
{
    if (chosen == 'h')
        WORD(0x400D8004) = 100; /* the watchdog's LOAD */
    while (chosen == 'h')
        ;
}

OS_FAULT_HOOK(speaks)
{
    if (chosen == 'f' || chosen == 'h')
        uartWrite("hook", 4);
}
