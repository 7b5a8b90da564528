/* Prints the cycles of a load through the crossbar: when the slave's last user was another master,
 * and when it was this one. */
#include <kernel/smartos.h>
#include <libs/printfx.h>

static uint32_t word;

__attribute__((noinline)) static unsigned timed_load(void)
{
    uint32_t before, after;
    __asm__ volatile("rdcycle %0\nlw zero, (%2)\nnop\nrdcycle %1"
                     : "=&r"(before), "=r"(after)
                     : "r"(&word)
                     : "memory");
    return after - before - 2;
}

OS_TASK(other, 2, 256, 10);

OS_TASKENTRY(other)
{
    sleepUntil(getStartTime() + OS_US(20));
    timed_load();
    sleepFor(OS_MS(1));
}

OS_TASK(measured, 1, 256, 10);

OS_TASKENTRY(measured)
{
    burnFor(OS_US(100));
    unsigned first = timed_load(), second = timed_load();
    printfx("%u %u\n", first, second);
}
