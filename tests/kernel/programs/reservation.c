/* A task is switched out at every cycle around its `lr.w` and `sc.w`. The other task changes the
 * word, and even leaves a reservation of its own on it. The `sc.w` fails if it came in between.
 * run:
 * run: memory=shared */
#include "check.h"

OS_TASK(low, 1, 128, 1);
OS_TASK(high, 1, 128, 2);
OS_CREATE_SEMAPHORE(go, 0);

static uint32_t word;
static Time_t moment;

static uint32_t reserve(void)
{
    uint32_t value;
    __asm__ volatile("lr.w %0, %1" : "=r"(value) : "A"(word) : "memory");
    return value;
}

OS_TASKENTRY(high)
{
    for (;;) {
        takeSemaphore(&semaphore_go);
        sleepUntil(moment);
        word += 100;
        reserve();
        /* A wait that needs no `lr.w` of its own, so the reservation is still there at the switch.
         */
        sleepUntil(moment + OS_US(50));
    }
}

OS_TASKENTRY(low)
{
    int failures = 0, rounds = 900;
    for (int cycles = 0; cycles < rounds; cycles++) {
        Time_t begin = getTime() + OS_US(50);
        moment = begin + CYCLES(cycles);
        word = 0;
        giveSemaphore(&semaphore_go);
        sleepUntil(begin);
        uint32_t value = reserve() + 1, failed;
        __asm__ volatile(".rept 8\nnop\n.endr\nsc.w %0, %2, %1"
                         : "=r"(failed), "+A"(word)
                         : "r"(value)
                         : "memory");
        sleepUntil(moment + OS_US(100));
        assert(word == (failed ? 100 : 101));
        failures += failed != 0;
    }
    assert(failures >= 8 && failures < 100);
    os_exit(0);
}
