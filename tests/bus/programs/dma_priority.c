/* Prints the cycles of one copy: alone; against cores of priority 100 that saturate the RAM, from
 * below and from above them; and behind a long copy of priority 2 that those cores hold back. */
#include "cycles.h"

#include <assert.h>
#include <drv/dma.h>
#include <kernel/smartos.h>
#include <libs/printfx.h>
#include <stdatomic.h>

static char from[16 * OS_DMA_PIECE_BYTES], to[sizeof from];
static atomic_uint counter;
static volatile bool long_copy_done;
OS_ON_CORE(1) static volatile uint32_t spins;
OS_CREATE_SEMAPHORE(hammers, 0);
OS_CREATE_SEMAPHORE(long_copy, 0);

static void time_copy(int priority)
{
    setPriority(priority);
    uint32_t start = cycles(), spun = spins;
    dmaCopy(to, from, OS_DMA_PIECE_BYTES);
    printfx("%u\n", (unsigned)(cycles() - start));
    assert(spins > spun + 100); /* the core was free meanwhile */
}

OS_TASK(measured, 1, 256, 10);

OS_TASKENTRY(measured)
{
    time_copy(10);
    for (int core = 2; core <= OS_CORES; core++)
        giveSemaphore(&semaphore_hammers);
    time_copy(10);
    time_copy(200);
    giveSemaphore(&semaphore_long_copy);
    sleepFor(OS_US(20));
    time_copy(200);
    assert(!long_copy_done);
    os_exit(0);
}

OS_TASK(background, 1, 256, 1);

OS_TASKENTRY(background)
{
    for (;;)
        spins++;
}

OS_TASK(long_copier, 1, 256, 2);

OS_TASKENTRY(long_copier)
{
    takeSemaphore(&semaphore_long_copy);
    dmaCopy(to, from, sizeof from);
    long_copy_done = true;
}

OS_TASK_EACH_CORE(hammer, 256, 100);

OS_TASKENTRY(hammer)
{
    if (getCoreId() == 1)
        return;
    takeSemaphore(&semaphore_hammers);
    for (;;)
        counter++;
}
