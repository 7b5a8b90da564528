/* Every register survives interrupts and preemption by a task that overwrites them all, and the
 * callee-saved ones survive a wait.
 * run:
 * run: portable=True
 * run: board=qemu */
#include "check.h"

OS_TASK(victim, 1, 128, 1);
OS_TASK(intruder, 1, 128, 2);
OS_TASK(raiser, 2, 128, 2);

enum { INTRUSIONS = 200 };

static volatile int intrusions, raises;

#define CALLEE_SAVED "8,9,18,19,20,21,22,23,24,25,26,27"
#define OTHERS       "1,5,6,7,10,11,12,13,14,15,16,17,28,29,30,31"
#define FILL(list)   ".irp n," list "\n li x\\n, 0x01010101 * \\n + \\seed\n .endr\n"
#define STORE(list)  ".irp n," list "\n sw x\\n, 4 * \\n(sp)\n .endr\n"

/* Each function fills the registers, does its `body`, and copies what they then hold to `out`. */
/* clang-format off */
__asm__(".macro probe name, seed, body:vararg\n"
        ".pushsection .text.\\name, \"ax\"\n"
        "\\name: addi sp, sp, -128\n" STORE("1,10," CALLEE_SAVED)
        "addi sp, sp, -128\n" FILL(CALLEE_SAVED) FILL(OTHERS)
        "\\body\n" STORE("3,4," CALLEE_SAVED "," OTHERS)
        "lw a0, 128 + 40(sp)\n mv a1, sp\n li a2, 128\n call memcpy\n addi sp, sp, 128\n"
        ".irp n,1," CALLEE_SAVED "\n lw x\\n, 4 * \\n(sp)\n .endr\n"
        "addi sp, sp, 128\n ret\n .popsection\n .endm\n"
        "probe linger, 0x10, .fill 500, 2, 1\n"
        "probe nap, 0x20, call short_sleep\n"
        "probe pass, 0x30, nop\n");
/* clang-format on */
void linger(uint32_t *out), nap(uint32_t *out), pass(uint32_t *out);

__attribute__((used)) static void short_sleep(void)
{
    sleepFor(OS_US(15) + CYCLES(intrusions));
}

static void verify(const uint32_t *registers, uint32_t seed, bool all)
{
    assert(registers[3] == (uintptr_t)getCurrentTask());
    assert(registers[4] == (uintptr_t)__builtin_thread_pointer());
    for (uint32_t n = 1; n < 32; n++) {
        if (n == 8 || n == 9 || (n >= 18 && n <= 27) || (all && (n == 1 || n > 4)))
            assert(registers[n] == 0x01010101 * n + seed);
    }
}

OS_IRQ_HANDLER(scribble, 1, IRQ_SOFTWARE)
{
    uint32_t registers[32];
    pass(registers);
    raises++;
}

OS_TASKENTRY(raiser)
{
    for (;;) {
        sleepFor(OS_US(37));
        raiseInterrupt(1);
    }
}

OS_TASKENTRY(intruder)
{
    for (;; intrusions++) {
        uint32_t registers[32];
        nap(registers);
        verify(registers, 0x20, false);
    }
}

OS_TASKENTRY(victim)
{
    for (int passes = 0; intrusions < INTRUSIONS || raises < 20 || passes < 20; passes++) {
        uint32_t registers[32];
        linger(registers);
        verify(registers, 0x10, true);
    }
    os_exit(0);
}
