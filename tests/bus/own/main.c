/* Uses each of the peripherals in smartos.toml, then waits for keys and shows them on the lamps. */
#include <assert.h>
#include <drv/dma.h>
#include <kernel/smartos.h>
#include <libs/printfx.h>
#include <stdatomic.h>

#define WORDS(base) ((volatile uint32_t *)(base))

enum { ADDS = 50, COUNT = 18 };

_Static_assert(QUICK_BASE == 0x20000000 && SLOW_BASE == 0x20010000 && PANEL_BASE == 0x20020000,
               "each is aligned to its size");

OS_CREATE_SEMAPHORE(added, 0);
OS_CREATE_EVENT(keys);
static volatile uint32_t keys;

OS_IRQ_HANDLER(panel, 3, IRQ_PANEL)
{
    keys = *WORDS(PANEL_BASE);
    setEvent(&event_keys);
}

OS_STARTUP(clear)
{
    WORDS(SLOW_BASE)[0] = 0;
}

OS_TASK_EACH_CORE(adder, 256, 10);

OS_TASKENTRY(adder)
{
    for (int i = 0; i < ADDS; i++)
        atomic_fetch_add((volatile atomic_uint *)SLOW_BASE, 1);
    giveSemaphore(&semaphore_added);
}

static void check_memories(void)
{
    assert(WORDS(SLOW_BASE)[0] == ADDS * OS_CORES);
    assert(WORDS(SLOW_BASE)[COUNT] == 2 + 2 * ADDS * OS_CORES); /* none was seen twice */

    for (uint32_t i = 0; i < 16; i++)
        WORDS(QUICK_BASE)[i] = i * 0x01010101;
    ((volatile uint8_t *)QUICK_BASE)[5] = 0xFF;
    dmaCopy((void *)SLOW_BASE, (const void *)QUICK_BASE, 64);
    for (uint32_t i = 0; i < 16; i++)
        assert(WORDS(SLOW_BASE)[i] == (i == 1 ? 0x0101FF01 : i * 0x01010101));
}

OS_TASK(user, 2, 256, 5);

OS_TASKENTRY(user)
{
    for (int core = 0; core < OS_CORES; core++)
        takeSemaphore(&semaphore_added);
    check_memories();
#ifdef TOUCH
    (void)*WORDS(TOUCH);
#endif
    while (waitEventFor(&event_keys, OS_MS(60000))) {
        printfx("%x\n", (unsigned)keys);
        *WORDS(PANEL_BASE) = keys << 28;
    }
}
