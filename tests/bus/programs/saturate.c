/* Loads, stores, atomics and DMA bursts from all masters to one RAM, with core 1 far below the
 * rest. */
#include <drv/dma.h>
#include <kernel/smartos.h>
#include <stdatomic.h>

static atomic_uint counter;
static volatile uint32_t word;
static char from[OS_DMA_PIECE_BYTES], to[OS_DMA_PIECE_BYTES];

OS_TASK_EACH_CORE(hammer, 256, 1);

OS_TASKENTRY(hammer)
{
    setPriority(getCoreId() == 1 ? 1 : 100 + getCoreId());
    sleepUntil(getStartTime() + OS_US(100));
    for (int i = 0; i < 60 || getCoreId() != 1; i++) {
        word = word + 1;
        counter++;
        counter--;
    }
    os_exit(0);
}

OS_TASK(copier, 2, 256, 250);

OS_TASKENTRY(copier)
{
    sleepUntil(getStartTime() + OS_US(150));
    for (;;)
        dmaCopy(to, from, sizeof to);
}
