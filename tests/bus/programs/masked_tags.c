/* Measures two figures in cycles. First, the longest store of a top task, while the lowest tasks of
 * all other cores call the kernel on objects of their own. Then the time that one of those needs
 * for 20 stores under a spinlock, while higher tasks use the same slave without pause. */
#include "cycles.h"

#include <arch/message_passing.h>
#include <kernel/placement.h>
#include <kernel/smartos.h>

enum { BYTES = 1024, STORES = 200, HELD_STORES = 20 };

#define SECOND_PART (getStartTime() + OS_MS(4))

OS_ZEROED_IN_SHARED_RAM static volatile uint32_t word, is_done;
OS_ZEROED_IN_SHARED_RAM static struct {
    Mailbox_t box;
    uint32_t slots[OS_MAILBOX_WORDS(1, BYTES)], message[BYTES / 4];
} own[OS_CORES];

volatile uint32_t worst_store, held_cycles;

OS_CREATE_SPINLOCK(held);

OS_TASK_EACH_CORE(low, 128, 1);
OS_TASK_EACH_CORE(hog, 128, 200);
OS_TASK(top, 4, 128, 253);

OS_TASKENTRY(low)
{
    __typeof__(&own[0]) mine = &own[getCoreId() - 1];
    initMailbox(&mine->box, mine->slots, 1, BYTES);
    while (!is_done) {
        send(&mine->box, 1, 1, mine->message);
        receive(&mine->box, 1, NULL, mine->message);
    }
    if (getCoreId() != OS_CORES) /* which loses every tie */
        return;
    spinlock_lock(&spinlock_held);
    while (getTime() < SECOND_PART + OS_US(200)) {
    }
    uint32_t start = cycles();
    for (int store = 0; store < HELD_STORES; store++)
        word = store;
    held_cycles = cycles() - start;
    os_exit(0);
}

OS_TASKENTRY(hog)
{
    if (getCoreId() == OS_CORES)
        return;
    sleepUntil(SECOND_PART);
    for (;;)
        __atomic_fetch_add(&word, 1, __ATOMIC_RELAXED);
}

OS_TASKENTRY(top)
{
    uint32_t worst = 0;
    sleepFor(OS_US(300));
    for (int store = 0; store < STORES; store++) {
        uint32_t start = cycles();
        word = store;
        uint32_t taken = cycles() - start;
        worst = taken > worst ? taken : worst;
    }
    worst_store = worst;
    is_done = true;
}
