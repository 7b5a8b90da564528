/* Words of a core's own bank that another master uses too. In the run they never meet. */
#include <kernel/smartos.h>
#include <stdatomic.h>
#include <string.h>

#define TASK(name, core, offset)                                                \
    OS_PERIODIC_TASK_AT(name, core, 128, 5, OS_MS(1), OS_MS(1), OS_US(offset)); \
    OS_TASKENTRY(name)

OS_ON_CORE(1) static struct {
    atomic_uint shared;
    volatile unsigned private;
} counts = {0};
OS_ON_CORE(3) static volatile uint32_t copied[4] = {0};
static uint32_t source[4];
static volatile uintptr_t published;

TASK(counter, 1, 0)
{
    for (int index = 0; index < 100; index++) {
        atomic_fetch_add_explicit(&counts.shared, 1, memory_order_relaxed);
        counts.private ++;
    }
}

TASK(loner, 1, 100)
{
    for (int index = 0; index < 100; index++)
        counts.private ++;
}

TASK(stacker, 2, 0)
{
    volatile int local = 0;
    published = (uintptr_t)&local;
    for (int index = 0; index < 100; index++)
        local = index;
}

TASK(dma_reader, 3, 0)
{
    for (int index = 0; index < 100; index++)
        (void)copied[2];
}

TASK(remote, 4, 500)
{
    (void)counts.shared;
    (void)*(volatile int *)published;
    *SOC_DMA(SOURCE) = (uintptr_t)source;
    *SOC_DMA(TARGET) = (uintptr_t)copied;
    *SOC_DMA(START) = sizeof source;
}
