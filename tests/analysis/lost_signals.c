/* Chains from one source. Only one consumer is sure to be started by each signal. */
#include <kernel/smartos.h>
#include <kernel/timing.h>

static volatile int stop;

#define CONSUMER(name, priority, goes_on)        \
    OS_CREATE_EVENT(name);                       \
    OS_CHAIN(to_##name, OS_MS(5), source, name); \
    OS_TASK(name, 2, 128, priority);             \
    OS_TASKENTRY(name)                           \
    {                                            \
        do                                       \
            waitEvent(&event_##name);            \
        while (goes_on);                         \
    }

CONSUMER(sure, 9, true)
CONSUMER(notified, 8, true)
CONSUMER(cleared, 7, true)
CONSUMER(shared, 6, true)
CONSUMER(ending, 5, !stop)

OS_PERIODIC_TASK(source, 1, 128, 9, OS_MS(10), OS_MS(10));
OS_TASKENTRY(source)
{
    setEvent(&event_sure);
    notifyEvent(&event_notified);
    setEvent(&event_cleared);
    setEvent(&event_shared);
    setEvent(&event_ending);
}

OS_PERIODIC_TASK(thief, 1, 128, 8, OS_MS(10), OS_MS(10));
OS_TASKENTRY(thief)
{
    clearEvent(&event_cleared);
    stop = waitEventUntil(&event_shared, 0);
}
