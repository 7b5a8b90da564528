/* Events. */
#include <kernel/clock.h>
#include <kernel/event.h>
#include <kernel/queue.h>

void setEvent(Event_t *event)
{
    uintptr_t saved = arch_mask();
    uintptr_t ticket = os_lock(&event->queue.lock, saved);
    Task_t *waiter = os_queue_pop(&event->queue);
    if (!waiter)
        event->latched = true;
    os_unlock(&event->queue.lock, ticket);
    if (waiter)
        os_wake_and_leave(waiter, saved);
    else
        arch_restore(saved);
}

void notifyEvent(Event_t *event)
{
    uintptr_t saved = arch_mask();
    os_wake_all_and_leave(os_queue_detach(&event->queue, saved), saved);
}

Result_t waitEventUntil(Event_t *event, Time_t time)
{
    uintptr_t saved = os_mask_to_wait(time);
    uintptr_t ticket = os_lock(&event->queue.lock, saved);
    if (!event->latched)
        return os_wait(&event->queue, saved, time, OS_ON_EVENT);
    event->latched = false;
    os_unlock(&event->queue.lock, ticket);
    arch_restore(saved);
    return SUCCESS;
}

void waitEvent(Event_t *event)
{
    waitEventUntil(event, FOREVER);
}

Result_t waitEventFor(Event_t *event, Time_t ns)
{
    OS_CHECK(!ns || arch_is_unmasked(), OS_WRONG_CONTEXT);
    return waitEventUntil(event, getTimeAfter(ns));
}

void clearEvent(Event_t *event)
{
    waitEventUntil(event, 0);
}

/* Under the lock, so that a caller who sees the latch knows that the setter is done with the event.
 */
bool checkEvent(Event_t *event)
{
    uintptr_t saved = arch_mask();
    uintptr_t ticket = os_lock(&event->queue.lock, saved);
    bool latched = event->latched;
    os_unlock(&event->queue.lock, ticket);
    arch_restore(saved);
    return latched;
}
