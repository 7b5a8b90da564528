/* A handler that interrupts a task with values in its registers. */
#include <kernel/smartos.h>

OS_TASK(counter, 1, 128, 1);

static volatile int seed = 20;

OS_TASKENTRY(counter)
{
    register int kept __asm__("t3") = seed + 1;
    volatile uint32_t *bell = SOC_CLINT(DOORBELL);
    __asm__ volatile("sw zero, (%1); nop; nop; nop" : "+r"(kept) : "r"(bell)); /* RINGS */
    os_exit(kept);
}

OS_IRQ_HANDLER(rung, 1, IRQ_SOFTWARE)
{
    __asm__ volatile("li t3, 99" : : : "t3");
    seed = 0; /* CLEARS */
}
