/* Compiled float code gives the same bits and flags alone as when it is preempted three deep, by
 * tasks created at run time on every core and by handlers, each with a rounding mode of its own.
 * lint: -march=rv32imafc -mabi=ilp32f
 * run: fpu=True cores=1
 * run: fpu=True cores=2 board=qemu */
#include "check.h"

#include <math.h>

OS_TASK(parent, 1, 256, 9);

enum { LEVELS = 4, MODES = LEVELS + 1, ROUNDS = 40 };

typedef struct {
    uint32_t bits, flags;
} Answer_t;

static Answer_t alone[MODES];
static atomic_int handled, started[OS_CORES], deepest;

/* It keeps values in callee-saved registers across calls, and ends with the mode at nearest. */
static __attribute__((noinline)) Answer_t compute(uint32_t mode, int steps)
{
    static volatile float seed = 0.7F;
    __asm__ volatile("fscsr %0" : : "r"(mode << 5) : "memory");
    float x = seed, sum = 0, tiny = seed * 0x1p-100F;
    for (int step = 0; step < steps; step++) {
        x = sqrtf(x * x + 0.3F) / 1.1F;
        sum += sinf(x + sum) * x;
        if (mode % 2)
            tiny *= x * 0x1p-9F; /* which underflows */
    }
    Answer_t answer;
    __asm__ volatile("fmv.x.w %0, %2; fscsr %1, zero"
                     : "=r"(answer.bits), "=r"(answer.flags)
                     : "f"(sum + tiny));
    return answer;
}

static int steps_of(uint32_t mode)
{
    return 4 + 3 * (int)(LEVELS - mode) * (int)(LEVELS - mode);
}

static void check(uint32_t mode)
{
    Answer_t answer = compute(mode, steps_of(mode));
    assert(answer.bits == alone[mode].bits && answer.flags == alone[mode].flags);
}

static void handle(void)
{
    check(LEVELS);
    handled++;
}

OS_IRQ_HANDLER(first, 1, IRQ_SOFTWARE)
{
    handle();
}

#if OS_CORES > 1
OS_IRQ_HANDLER(second, 2, IRQ_SOFTWARE)
{
    handle();
}
#endif

static void work(void *argument)
{
    uint32_t level = (uintptr_t)argument % LEVELS, core = (uintptr_t)argument / LEVELS;
    for (uint32_t round = 0; round < ROUNDS; round++) {
        int depth = ++started[core];
        if (depth > deepest)
            deepest = depth;
        check(level);
        started[core]--;
        if (level == LEVELS - 1)
            raiseInterrupt(CORE((int)core + 2));
        sleepFor(CYCLES(level * 6000 + round * 101));
    }
}

OS_TASKENTRY(parent)
{
    for (uint32_t mode = 0; mode < MODES; mode++)
        alone[mode] = compute(mode, steps_of(mode));
    assert(compute(2, 9).bits != compute(3, 9).bits && alone[0].flags % 32 != alone[1].flags % 32);

    for (int task = 0; task < LEVELS * OS_CORES; task++)
        spawn(1 + task / LEVELS, 1 + task % LEVELS, work, (uintptr_t)task);
    finish();
    assert(handled > 0 && (ON_QEMU || deepest == LEVELS));
    os_exit(0);
}
