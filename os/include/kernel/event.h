/* Events.
 *
 * An event is a one-bit latch that tasks wait for, like a binary semaphore. */
#ifndef OS_KERNEL_EVENT_H
#define OS_KERNEL_EVENT_H

#include <kernel/base.h>

/* An event. All zeros is one whose latch is clear. */
typedef struct OsEvent {
    OsQueue_t queue;
    bool latched; /* set and not yet consumed; guarded by the queue's lock */
} Event_t;

/* Defines `Event_t event_<name>`, with its latch clear. */
#define OS_CREATE_EVENT(name) Event_t event_##name OS_ZEROED_IPC_(event_##name) OS_ZERO_

OS_BEGIN_C_

/* Wakes the first waiter of `event` or, if there is none, sets its latch.
 *
 * Context: anywhere. Never blocks. */
void setEvent(Event_t *event);

/* Wakes all waiters of `event`, and leaves its latch as it is.
 *
 * Context: anywhere. Never blocks. */
void notifyEvent(Event_t *event);

/* Clears the latch of `event` if it is set, or else waits for `setEvent` or `notifyEvent`.
 *
 * Context: a task with interrupts unmasked. May block. */
void waitEvent(Event_t *event);

/* Clears the latch of `event` if it is set, or else waits to be woken, until `time` at the latest.
 *
 * Context: a task with interrupts unmasked. May block. As a try: anywhere.
 * Returns: `SUCCESS`, or `FAILURE` if `time` came first. */
Result_t waitEventUntil(Event_t *event, Time_t time);

/* Clears the latch of `event` if it is set, or else waits to be woken, for `ns` at most.
 *
 * Context: a task with interrupts unmasked. May block. As a try: anywhere.
 * Returns: `SUCCESS`, or `FAILURE` if the wait timed out. */
Result_t waitEventFor(Event_t *event, Time_t ns);

/* Clears the latch of `event`.
 *
 * Context: anywhere. Never blocks. */
void clearEvent(Event_t *event);

/* Reads the latch of `event`, and leaves it as it is.
 *
 * Context: anywhere. Never blocks.
 * Returns: whether the latch is set. */
bool checkEvent(Event_t *event);

OS_END_C_

#endif
