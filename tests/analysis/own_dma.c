/* A task that starts the DMA engine itself, and does not wait for it. */
#include <kernel/smartos.h>

#define DMA(name) (*(volatile uint32_t *)(SOC_DMA_BASE + SOC_DMA_##name))

static uint32_t source[16], target[16];

OS_PERIODIC_TASK(mover, 1, 128, 5, OS_MS(1), OS_MS(1));
OS_TASKENTRY(mover)
{
    DMA(SOURCE) = (uintptr_t)source;
    DMA(TARGET) = (uintptr_t)target;
    DMA(START) = sizeof source;
}
