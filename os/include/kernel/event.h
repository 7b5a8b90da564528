/* Events: a latch that tasks wait for. All zeros is a clear event. */
#ifndef OS_KERNEL_EVENT_H
#define OS_KERNEL_EVENT_H

#include <kernel/base.h>

typedef struct OsEvent {
    OsQueue_t queue;
    bool latched; /* the queue's lock */
} Event_t;

/* Defines `event_<name>`. */
#define OS_CREATE_EVENT(name) Event_t event_##name OS_ZEROED_IPC_(event_##name) OS_ZERO_

OS_BEGIN_C_

/* Wakes the first waiter, or else sets the latch. Anywhere. */
void setEvent(Event_t *event);

/* Wakes all waiters, and leaves the latch as it is. Anywhere. */
void notifyEvent(Event_t *event);

/* Consume the latch, or wait to be woken. Block. */
void waitEvent(Event_t *event);
Result_t waitEventUntil(Event_t *event, Time_t time);
Result_t waitEventFor(Event_t *event, Time_t ns);

/* Anywhere. `checkEvent` says whether the latch is set, and leaves it so. */
void clearEvent(Event_t *event);
bool checkEvent(Event_t *event);

OS_END_C_

#endif
