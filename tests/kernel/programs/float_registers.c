/* Every f register and fcsr survive preemption, waits, kernel calls and handlers, while the others
 * overwrite them all. A new task starts by rounding to nearest, with no flag set.
 * lint: -march=rv32imafc -mabi=ilp32f
 * run: fpu=True cores=1
 * run: fpu=True cores=1 board=qemu */
#include "check.h"

OS_TASK(victim, 1, 128, 1);
OS_TASK(intruder, 1, 128, 2);
OS_TASK(integers, 1, 128, 3);
OS_CREATE_SEMAPHORE(go, 0);

enum { ROUNDS = 150 };

static volatile int intrusions, raises;
static volatile bool handler_uses_fpu;

#define EACH_REGISTER \
    ".irp "           \
    "n,0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,26,27,28,29,30,31\n"

/* The compiler has no use for the f registers here, so it need not know of these. */
static void fill(uint32_t seed)
{
    __asm__ volatile("fscsr %0\n" EACH_REGISTER "add %0, %0, %1\nfmv.w.x f\\n, %0\n.endr"
                     : "+&r"(seed)
                     : "r"(0x08123457));
}

static uint32_t fcsr(void)
{
    uint32_t value;
    __asm__ volatile("frcsr %0" : "=r"(value));
    return value;
}

/* The trap may come at the first of these instructions, and must spare the integer registers too.
 */
static void verify(uint32_t seed)
{
    uint32_t found[32];
    register uint32_t t0 __asm__("t0") = seed, t1 __asm__("t1") = ~seed;
    __asm__ volatile(EACH_REGISTER "fsw f\\n, 4 * \\n(%3)\n.endr"
                     : "=m"(found), "+r"(t0), "+r"(t1)
                     : "r"(found));
    assert(t0 == seed && t1 == ~seed && fcsr() == (seed & 0xFF));
    for (uint32_t n = 0; n < 32; n++)
        assert(found[n] == seed + (n + 1) * 0x08123457);
}

OS_STARTUP(before_the_tasks)
{
    assert(fcsr() == 0);
    fill(0x45);
    verify(0x45);
}

OS_IRQ_HANDLER(scribble, 1, IRQ_SOFTWARE)
{
    if (handler_uses_fpu) {
        fill(0x66);
        verify(0x66);
        __asm__ volatile("fscsr zero");
    }
    raises++;
}

static void brief(void *seed)
{
    assert(fcsr() == 0);
    fill((uintptr_t)seed);
    sleepFor(OS_US(5));
    verify((uintptr_t)seed);
}

/* A task ends as the owner. Then its memory is another task's, and then nobody's. */
static void reuse_memory(void)
{
    for (uintptr_t seed = 0x21; seed < 0x24; seed++) {
        spawn(1, 9, brief, seed);
        finish();
    }
    memset(&helpers[0], 0x5A, sizeof helpers[0]);
    fill(0x31);
    for (size_t index = 0; index < sizeof helpers[0]; index++)
        assert(((const volatile uint8_t *)&helpers[0])[index] == 0x5A);
}

OS_TASKENTRY(integers)
{
    for (int round = 0;; round++) {
        sleepFor(OS_US(47) + CYCLES(round));
        handler_uses_fpu = round % 3;
        raiseInterrupt(1);
        if (round % 2)
            giveSemaphore(&semaphore_go);
    }
}

OS_TASKENTRY(intruder)
{
    assert(fcsr() == 0);
    for (uint32_t seed = 0x1000;; seed += 0x1003, intrusions++) {
        fill(seed);
        if (intrusions % 2)
            sleepFor(OS_US(29) + CYCLES(intrusions));
        else
            takeSemaphore(&semaphore_go);
        verify(seed);
    }
}

OS_TASKENTRY(victim)
{
    for (uint32_t seed = 0x7F; intrusions < ROUNDS || raises < ROUNDS; seed += 0x10001) {
        fill(seed);
        for (int times = 0; times < 3; times++)
            verify(seed);

        /* A call that masks interrupts, and gives the FPU away before it returns. */
        handler_uses_fpu = true;
        raiseInterrupt(1);
        verify(seed);
        uint32_t saved = enterCritical();
        verify(seed);
        exitCritical(saved);
        verify(seed);
    }
    reuse_memory();
    os_exit(0);
}
