/* A task that starts the DMA engine itself, and does not wait for it. */
#include <kernel/smartos.h>

static uint32_t source[16], target[16];

OS_PERIODIC_TASK(mover, 1, 128, 5, OS_MS(1), OS_MS(1));
OS_TASKENTRY(mover)
{
    *SOC_DMA(SOURCE) = (uintptr_t)source;
    *SOC_DMA(TARGET) = (uintptr_t)target;
    *SOC_DMA(START) = sizeof source;
}
