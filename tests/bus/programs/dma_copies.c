/* Two tasks on every core copy at once: any alignment, from RAM and ROM, short and over pieces. */
#include <assert.h>
#include <drv/dma.h>
#include <kernel/smartos.h>

enum { MOST = 2 * OS_DMA_PIECE_BYTES + 5, GUARD = 0xEE };

static const char constant[] = "a constant, which lives in ROM";
static uint32_t source[MOST / 4 + 2];

static void check(uint8_t *to, const void *from, size_t bytes)
{
    to[-1] = to[bytes] = GUARD;
    dmaCopy(to, from, bytes);
    assert(to[-1] == GUARD && to[bytes] == GUARD);
    for (size_t i = 0; i<bytes; i += bytes - i> 64 ? 31 : 1)
        assert(to[i] == ((const uint8_t *)from)[i]);
}

static void copy_all(int salt)
{
    static const size_t lengths[] = {0, 1, 7, 100, OS_DMA_PIECE_BYTES, MOST};
    uint8_t target[MOST + 8];
    for (size_t i = 0; i < sizeof lengths / sizeof *lengths; i++)
        check(target + 1 + (salt + i) % 4, (const char *)source + (salt * 3 + i / 2) % 4,
              lengths[i]);
    check(target + 1, constant, sizeof constant);
}

OS_STARTUP(fill)
{
    for (size_t i = 0; i < sizeof source / sizeof *source; i++)
        source[i] = (i + 1) * 0x9E3779B9U;
}

OS_TASK_EACH_CORE(low, 2400, 10);
OS_TASK_EACH_CORE(high, 2400, 20);

OS_TASKENTRY(low)
{
    copy_all(getCoreId());
}

OS_TASKENTRY(high)
{
    sleepFor(OS_US(37 * getCoreId()));
    copy_all(getCoreId() + 1);
}
