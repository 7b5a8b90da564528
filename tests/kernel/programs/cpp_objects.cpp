/* Flags, pools, barriers, timers, channels and lists, from C++.
 * run: cflags="-std=c++11 -Wall -Wextra -Wpedantic -Werror"
 */
#include <assert.h>
#include <kernel/barrier.h>
#include <kernel/channel.h>
#include <kernel/mailbox.h>
#include <kernel/smartos.h>
#include <kernel/soft_timer.h>
#include <kernel/wait_any.h>

OS_CREATE_FLAGS(it);
OS_CREATE_BARRIER(it, 2);
OS_CREATE_MAILBOX(it, 2, sizeof(int));

namespace
{
OS_CREATE_POOL(it, 1, sizeof(int));
OS_CREATE_LATEST(it, sizeof(int));
OS_CREATE_RING(it, 2, sizeof(int));

struct Sensor {
    static void sample(SoftTimer_t *)
    {
        int value = 7;
        writeLatest(&latest_it, &value);
        putRing(&ring_it, &value);
        setFlags(&flags_it, 2);
        waitBarrierUntil(&barrier_it, FOREVER);
    }
};
} // namespace

OS_CREATE_TIMER(it, 2, 5, Sensor::sample, 128);
OS_TASK(main, 1, 256, 5);

OS_TASKENTRY(main)
{
    int value = 0, mask = 6, dest = 1;
    uint32_t matched = 0;
    void *block = nullptr;
    const Wait_t list[] = {WAIT_POOL(&pool_it, &block),
                           WAIT_MAILBOX(&mailbox_it, dest, nullptr, &value),
                           WAIT_FLAGS(&flags_it, mask, FLAGS_ANY, &matched)};
    assert(waitAnyUntil(list, 3, 0) == 0 && block && !countMessages(&mailbox_it, 0));
    startTimer(&timer_it, getTimeAfter(OS_US(100)), 0);
    assert(waitAnyUntil(list, 3, FOREVER) == 2 && matched == 2);
    assert(readLatest(&latest_it, &value) && value == 7 && getRing(&ring_it, &value));
    assert(waitBarrierUntil(&barrier_it, FOREVER));
}
