/* Two tasks that take the FPU from each other.
 * lint: -march=rv32imafc -mabi=ilp32f */
#include <kernel/smartos.h>

OS_TASK(first, 1, 128, 2);
OS_TASK(second, 1, 128, 1);

static volatile float one = 1;

OS_TASKENTRY(first)
{
    float kept = 2.5F * one;
    sleepFor(OS_US(100));
    __asm__ volatile("fadd.s %0, %0, %0" : "+f"(kept)); /* DOUBLES */
    os_exit((int)kept);
}

OS_TASKENTRY(second)
{
    __asm__ volatile("fmv.s fs0, %0; fsrmi 3; 1: j 1b" : : "f"(7 * one));
}
