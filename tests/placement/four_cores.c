/* Each core sorts and sums arrays of its own, and prints the cycles that it took. With BY_HAND they
 * are declared to be in its bank. */
#include <kernel/smartos.h>
#include <stdio.h>

#ifdef BY_HAND
#define PLACE(core) OS_ON_CORE(core)
#else
#define PLACE(core)
#endif

enum { COUNT = 100 };

static __attribute__((noipa)) void sort(uint32_t *words)
{
    for (int next = 1; next < COUNT; next++) {
        uint32_t word = words[next];
        int place = next;
        for (; place && words[place - 1] > word; place--)
            words[place] = words[place - 1];
        words[place] = word;
    }
}

static uint32_t cycles(void)
{
    uint32_t now;
    __asm__ volatile("csrr %0, cycle" : "=r"(now) : : "memory");
    return now;
}

#define WORKER(core)                                                               \
    PLACE(core) static uint32_t words##core[COUNT];                                \
    PLACE(core) static volatile uint32_t seed##core = (core), sum##core;           \
    OS_TASK(worker##core, core, 256, 10);                                          \
    OS_TASKENTRY(worker##core)                                                     \
    {                                                                              \
        uint32_t start = cycles();                                                 \
        for (int index = 0; index < COUNT; index++)                                \
            words##core[index] = seed##core = seed##core * 1664525u + 1013904223u; \
        sort(words##core);                                                         \
        for (int index = 0; index < COUNT; index++)                                \
            sum##core += words##core[index] * index;                               \
        unsigned long taken = cycles() - start;                                    \
        sleepFor(OS_MS(2));                                                        \
        printf("%d %lu %lu\n", core, (unsigned long)sum##core, taken);             \
    }

WORKER(1)
WORKER(2)
WORKER(3)
WORKER(4)
