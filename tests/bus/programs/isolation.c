/* Core 1 works on ROM and its own bank, first while the other cores sleep, and then while they and
 * the DMA engine hammer shared memory and the words between its own. Prints the cycles of each. */
#include "cycles.h"

#include <assert.h>
#include <drv/dma.h>
#include <kernel/smartos.h>
#include <libs/printfx.h>
#include <stdatomic.h>

enum { WORDS = 32 };
#define HAMMER_FROM (getStartTime() + OS_MS(5))

static const uint32_t table[WORDS] = {2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31};
OS_ON_CORE(1) static atomic_uint mixed[WORDS][2]; /* [0] is core 1's, and [1] the others' */
OS_ON_CORE(1) static char landing[OS_DMA_PIECE_BYTES];
static char cargo[OS_DMA_PIECE_BYTES];
static atomic_uint blows, copies;

__attribute__((noinline)) static uint32_t timed_work(void)
{
    uint32_t start = cycles();
    for (int pass = 0; pass < 40; pass++) {
        for (int i = 0; i < WORDS; i++) {
            volatile uint32_t *word = (volatile uint32_t *)&mixed[i][0];
            *word = *word * table[i] + 1;
            unsigned seen = atomic_fetch_add(&mixed[i][0], 1) + 1;
            assert(atomic_compare_exchange_strong(&mixed[i][0], &seen, i));
        }
    }
    return cycles() - start;
}

OS_TASK(measured, 1, 256, 1);

OS_TASKENTRY(measured)
{
    sleepFor(OS_US(100));
    uint32_t alone = timed_work();
    assert(getTime() < HAMMER_FROM);
    sleepUntil(HAMMER_FROM + OS_US(50));
    unsigned before = blows, copied = copies;
    uint32_t hammered = timed_work();
    assert(blows > before + 100 && copies > copied);
    printfx("%u %u\n", (unsigned)alone, (unsigned)hammered);
    os_exit(0);
}

OS_TASK_EACH_CORE(hammer, 256, 200);

OS_TASKENTRY(hammer)
{
    if (getCoreId() == 1)
        return;
    sleepUntil(HAMMER_FROM);
    for (unsigned i = getCoreId();; i++) {
        volatile uint32_t *word = (volatile uint32_t *)&mixed[i % WORDS][1];
        *word = *word + 1;
        atomic_fetch_or(&mixed[i * 7 % WORDS][1], 1);
        blows++;
    }
}

OS_TASK(copier, 2, 256, 250);

OS_TASKENTRY(copier)
{
    sleepUntil(HAMMER_FROM);
    for (;; copies++)
        dmaCopy(landing, cargo, sizeof cargo);
}
