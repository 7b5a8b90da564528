/* `asker` gives up on the mutex time after time, while `owner` holds it on another core. Each of
 * those waits lends `owner` a priority, and a timer of that core takes it back. */
#include <arch/mutex.h>
#include <kernel/smartos.h>
#include <kernel/timing.h>

enum { TRIES = 16 };

static Lock_var_t mutex;

static inline void work(uint32_t rounds)
{
    while (rounds--)
        __asm__ volatile("");
}

OS_PERIODIC_TASK(owner, 1, 128, 1, OS_MS(100), OS_MS(100));
OS_TASKENTRY(owner)
{
    mutex_lock(&mutex);
    work(30000);
    mutex_unlock(&mutex);
}

OS_PERIODIC_TASK(asker, 2, 128, 2, OS_MS(100), OS_MS(100));
OS_TASKENTRY(asker)
{
    work(500);
    for (int count = 0; count < TRIES; count++) {
        if (mutex_lock_until(&mutex, getTimeAfter(OS_US(40))))
            mutex_unlock(&mutex);
    }
}
