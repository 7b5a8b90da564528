/* All cores nap for odd times, and between naps meet on a mutex, the DMA engine and the console. */
#include "cycles.h"

#include <arch/mutex.h>
#include <drv/dma.h>
#include <kernel/smartos.h>
#include <libs/printfx.h>

OS_CREATE_MUTEX(turn);
static char from[100], to[100];

OS_TASK_EACH_CORE(napper, 256, 10);

OS_TASKENTRY(napper)
{
    setPriority(10 * getCoreId());
    for (int nap = 1; nap <= 4; nap++) {
        sleepUntil(getStartTime() + nap * 700001ULL + (nap % 2) * 13337ULL * getCoreId());
        mutex_lock(&mutex_turn);
        dmaCopy(to, from, sizeof to);
        printfx("%x\n", (unsigned)cycles());
        mutex_unlock(&mutex_turn);
    }
}
