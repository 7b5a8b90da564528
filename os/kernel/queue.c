/* The wait queue. queue.h explains it, and gives each call's context. */
#include <kernel/queue.h>
#include <kernel/request.h>
#include <kernel/timer.h>

__attribute__((noinline)) void os_list_add(Task_t **list, uintptr_t ticket, OsState_t state)
{
    Task_t *self = os_self;
    unsigned priority = self->effective_priority;
    self->state = state;
    self->arrival = ticket;
    Task_t *next = *list;
    if (next && next->effective_priority >= priority) {
        do
            list = &next->next;
        while ((next = *list) && next->effective_priority >= priority);
    }
    self->next = next;
    *list = self;
}

bool os_list_remove(Task_t **list, Task_t *task)
{
    for (Task_t *each; (each = *list) != task; list = &each->next) {
        if (!each)
            return false;
    }
    *list = task->next;
    return true;
}

/* Tickets wrap, so they are compared by their difference. */
static bool goes_before(const Task_t *one, const Task_t *other)
{
    if (one->effective_priority != other->effective_priority)
        return one->effective_priority > other->effective_priority;
    return (intptr_t)(one->arrival - other->arrival) < 0;
}

void os_list_set_priority(Task_t **list, Task_t *task, unsigned priority)
{
    task->effective_priority = priority;
    if (!os_list_remove(list, task))
        return;
    while (*list && goes_before(*list, task))
        list = &(*list)->next;
    task->next = *list;
    *list = task;
}

ARCH_INLINE void join(OsQueue_t *queue, OsState_t state, Time_t time)
{
    os_timer_prepare(time);
    os_self->queue = queue;
    os_list_join(&queue->first, queue->lock.serving, state);
    os_lock_release(&os_self->queue->lock, os_self->arrival);
}

void os_queue_join(OsQueue_t *queue, OsState_t state, Time_t time)
{
    OS_LINK(timeouts);
    join(queue, state, time);
}

Task_t *os_queue_claim(Task_t *waiter)
{
    if (!waiter->core)
        return os_wait_ops(waiter)->claim(waiter);
    if (!os_timer_is_overdue(waiter))
        return waiter;
    waiter->dropped = true;
    return NULL;
}

Task_t *os_queue_pop_timed(OsQueue_t *queue)
{
    Task_t *task;
    while ((task = queue->first)) {
        queue->first = task->next;
        if (!task->timed || (task = os_optional_timeouts.claim(task)))
            break;
    }
    return task;
}

/* The timeout of a wait, on the waiter's core. A handler never waits for the lock: if that is
 * taken, it leaves the timer to the deferred-work task. If the task is no longer in the queue, a
 * waker has taken it off, and the wait succeeds. */
static void time_out(OsTimer_t *timer)
{
    Task_t *task = os_timer_task(timer);
    if (task->state == OS_READY)
        return;
    OsQueue_t *queue = task->queue;
    if (!os_core_in_handler()) {
        os_lock_acquire(&queue->lock, ARCH_UNMASKED);
    } else if (!os_lock_try_acquire(&queue->lock)) {
        os_timer_defer(timer);
        return;
    }
    bool left = os_queue_leave(queue, task);
    os_lock_release(&queue->lock, queue->lock.serving);
    if (left) {
        task->timed_out = true;
        if (OS_FOR_SPEED && task->effective_priority > task->core->level)
            os_sched_push(task->core, task); /* whoever expires a timer sets the alarm after */
        else
            os_sched_make_ready(task);
    }
}

Result_t os_queue_suspend(Time_t time)
{
    return os_timer_suspend(time, time_out);
}

static Task_t *pop_with_windows(OsQueue_t *queue)
{
    Task_t *task;
    while ((task = queue->first)) {
        queue->first = task->next;
        if (!task->timed || (task = os_queue_claim(task)) || !queue->first)
            break;
        os_lock_wait(&queue->lock, queue->lock.serving, OS_LOCK_RETRIES | OS_LOCK_WINDOW);
    }
    return task;
}

/* It leaves an only waiter, so that the object need not know of an empty queue. */
static void drop_overdue(OsQueue_t *queue, uint32_t mask)
{
    while (queue->first && queue->first->next) {
        Task_t **link = &queue->first, *task;
        while ((task = *link) && (task->key ^ os_self->key) & mask)
            link = &task->next;
        if (!task || !task->core || !os_timer_is_overdue(task))
            return;
        *link = task->next;
        task->dropped = true;
        os_lock_wait(&queue->lock, queue->lock.serving, OS_LOCK_RETRIES | OS_LOCK_WINDOW);
    }
}

OS_OPTIONAL(timeouts, {os_queue_suspend, os_queue_claim, OS_FOR_SPEED ? pop_with_windows : NULL,
                       OS_FOR_SPEED ? drop_overdue : NULL});

Result_t os_queue_wait(OsQueue_t *queue, uintptr_t saved, Time_t time, OsState_t state)
{
    /* A call would hold the lock for longer. */
    if (OS_FOR_SPEED ? time != FOREVER && time <= os_board_now() : os_time_has_passed(time)) {
        os_lock_release(&queue->lock, queue->lock.serving);
        arch_restore(saved);
        return FAILURE;
    }
    join(queue, state, time);
    return os_self->timed ? os_optional_timeouts.suspend(os_self->timer.when) : os_sched_suspend();
}

Task_t *os_queue_detach(OsQueue_t *queue, uintptr_t saved)
{
    uintptr_t ticket = os_lock_acquire(&queue->lock, saved);
    Task_t *list = queue->first;
    queue->first = NULL;
    os_lock_release(&queue->lock, ticket);
    return list;
}

/* The queue still exists: its object outlives the task's wait, and the task cannot run meanwhile.
 * But an interrupt may make the task ready while this waits for the lock. */
void os_queue_update_priority(Task_t *task)
{
    OsQueue_t *queue = task->queue;
    task->core->preempt_count++;
    uintptr_t ticket = os_lock_acquire(&queue->lock, ARCH_UNMASKED);
    task->core->preempt_count--;
    bool waits = task->state != OS_READY;
    if (waits)
        os_list_set_priority(&queue->first, task, os_priority_compute_effective(task));
    os_lock_release(&queue->lock, ticket);
    if (waits)
        os_timer_follow_priority(task);
    else
        os_sched_update_priority(task);
}
