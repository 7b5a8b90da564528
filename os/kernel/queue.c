/* The wait queue. */
#include <kernel/queue.h>
#include <kernel/timer.h>

void os_list_join(Task_t **list, uintptr_t ticket, OsState_t state)
{
    Task_t *self = os_self;
    unsigned rank = self->rank;
    os_remove_ready(self->core, self);
    self->state = state;
    self->arrival = ticket;
    while (*list && (*list)->rank >= rank)
        list = &(*list)->next;
    self->next = *list;
    *list = self;
}

bool os_list_remove(Task_t **list, Task_t *task)
{
    for (; *list; list = &(*list)->next) {
        if (*list == task) {
            *list = task->next;
            return true;
        }
    }
    return false;
}

static bool goes_before(const Task_t *one, const Task_t *other)
{
    if (one->rank != other->rank)
        return one->rank > other->rank;
    return (intptr_t)(one->arrival - other->arrival) < 0;
}

void os_list_rerank(Task_t **list, Task_t *task, unsigned rank)
{
    task->rank = rank;
    if (!os_list_remove(list, task))
        return;
    while (*list && goes_before(*list, task))
        list = &(*list)->next;
    task->next = *list;
    *list = task;
}

void os_queue_join(OsQueue_t *queue, OsState_t state)
{
    uintptr_t ticket = queue->lock.serving;
    os_list_join(&queue->first, ticket, state);
    os_unlock(&queue->lock, ticket);
    os_self->queue = queue;
}

static void time_out(OsTimer_t *timer)
{
    Task_t *task = os_timer_task(timer);
    if (task->state == OS_READY)
        return;
    OsQueue_t *queue = task->queue;
    if (!os_in_handler()) {
        os_lock(&queue->lock, ARCH_UNMASKED);
    } else if (!os_try_lock(&queue->lock)) {
        os_timer_defer(timer);
        return;
    }
    task->timed_out = os_list_remove(&queue->first, task);
    os_unlock(&queue->lock, queue->lock.serving);
    if (task->timed_out)
        os_make_ready(task);
}

Result_t os_queue_suspend(Time_t time)
{
    return os_suspend(time, time_out);
}

Result_t os_wait(OsQueue_t *queue, uintptr_t saved, Time_t time, OsState_t state)
{
    if (time != FOREVER && time <= arch_now()) { /* no call, because the lock is held */
        os_unlock(&queue->lock, queue->lock.serving);
        arch_restore(saved);
        return FAILURE;
    }
    os_queue_join(queue, state);
    return os_queue_suspend(time);
}

Task_t *os_queue_detach(OsQueue_t *queue, uintptr_t saved)
{
    uintptr_t ticket = os_lock(&queue->lock, saved);
    Task_t *list = queue->first;
    queue->first = NULL;
    os_unlock(&queue->lock, ticket);
    return list;
}

void os_queue_rerank(Task_t *task)
{
    OsQueue_t *queue = task->queue;
    task->core->pins++;
    uintptr_t ticket = os_lock(&queue->lock, ARCH_UNMASKED);
    task->core->pins--;
    bool waits = task->state != OS_READY;
    if (waits)
        os_list_rerank(&queue->first, task, os_due_rank(task));
    os_unlock(&queue->lock, ticket);
    if (!waits)
        os_rerank(task);
}
