/* Keeps every core busy with loads, stores, multiplies and branches that no host can predict, and
 * now and then with the crossbar. */
#include <kernel/smartos.h>
#include <stdatomic.h>

enum { VALUES = 24 };

static atomic_uint checksum;

OS_TASK_EACH_CORE(sorter, 256, 10);

OS_TASKENTRY(sorter)
{
    uint32_t state = getCoreId();
    for (;;) {
        uint32_t sorted[VALUES];
        for (unsigned count = 0; count < VALUES; count++) {
            state = state * 1664525u + 1013904223u;
            unsigned place = count;
            for (; place > 0 && sorted[place - 1] > state; place--)
                sorted[place] = sorted[place - 1];
            sorted[place] = state;
        }
        atomic_fetch_add(&checksum, sorted[VALUES / 2]);
    }
}
