/* Deferred cancellation. Only a program that calls `pthread_cancel` links this.
 *
 * A canceller is one more waker, by the rule of queue.h: it takes the thread off its queue, under
 * that queue's lock, and wakes it. So the thread has either been given what it waited for or been
 * cancelled, and no signal or count is lost.
 *
 * With the queue locked, the thread publishes it in `waits_in`, and then reads `is_cancelled`. The
 * canceller sets that, and then reads `waits_in`. So one of the two sees the other. The canceller
 * *claims* the word while it uses the queue, and the thread does not leave its wait while the word
 * is claimed. That keeps the object alive. */
#include <compat/posix/wait.h>
#include <kernel/queue.h>
#include <kernel/wait_graph.h>

enum { CLAIMED = 1 };

static void test(void)
{
    if (ARCH_READ(os_thread_current->is_cancelled))
        pthread_exit(PTHREAD_CANCELED);
}

static bool watch(OsQueue_t *queue)
{
    OsThread_t *self = os_thread_current;
    self->was_withdrawn = false;
    arch_swap(&self->waits_in, (uintptr_t)queue);
    return !ARCH_READ(self->is_cancelled);
}

/* A claim is one locked section of another core, which no task can preempt. */
static Result_t unwatch(OsQueue_t *queue, Result_t result)
{
    OsThread_t *self = os_thread_current;
    while (!arch_compare_and_swap(&self->waits_in, (uintptr_t)queue, 0)) {
    }
    return ARCH_READ(self->was_withdrawn) ? FAILURE : result;
}

/* As `os_queue_wait_at`. */
static Result_t wait(OsQueue_t *queue, uintptr_t saved, Time_t time, OsState_t state,
                     Task_t **place)
{
    OS_LINK(timeouts);
    return unwatch(queue, os_queue_wait_at(queue, saved, watch(queue) ? time : 0, state, place));
}

/* As the slow path of `takeSemaphoreUntil`, which explains the count's top bit. */
static Result_t take_semaphore(Semaphore_t *semaphore, Time_t time)
{
    const uintptr_t slow = (uintptr_t)OS_SEMAPHORE_MAX + 1;
    OsQueue_t *queue = &semaphore->queue;
    uintptr_t saved = arch_mask();
    os_lock_acquire(&queue->lock, saved);
    Task_t **place = os_queue_find_place(queue, time);
    uintptr_t count = arch_fetch_or(&semaphore->count, slow) & ~slow;
    if (!count)
        return wait(queue, saved, time, OS_ON_SEMAPHORE, place);
    ARCH_WRITE(semaphore->count, count - 1);
    os_lock_release(&queue->lock, queue->lock.serving);
    arch_restore(saved);
    return SUCCESS;
}

/* As `joinTaskUntil`. */
static Result_t join_task(Task_t *task, Time_t time)
{
    OsQueue_t *queue = &task->joiners;
    uintptr_t saved = arch_mask();
    uintptr_t ticket = os_lock_acquire(&queue->lock, saved);
    if (ARCH_READ(task->state) == OS_ENDED) {
        os_lock_release(&queue->lock, ticket);
        arch_restore(saved);
        return SUCCESS;
    }
    if (time != FOREVER || task->ending)
        return wait(queue, saved, time, OS_ON_JOIN, &queue->first);
    if (!watch(queue))
        return unwatch(queue, os_queue_wait(queue, saved, 0, OS_ON_JOIN));
    ARCH_WRITE(os_self->joining, task);
    os_queue_join(queue, OS_ON_JOIN, FOREVER, &queue->first);
    os_wait_graph_check_deadlock(NULL);
    return unwatch(queue, os_sched_suspend());
}

/* A queue of its own, which only a canceller knows. Its state tells the tools that it sleeps. */
static Result_t sleep_until(Time_t time)
{
    ARCH_SHARED_LOCAL(OsQueue_t, queue, 1);
    *queue = (OsQueue_t){{0, 0}, NULL};
    uintptr_t saved = arch_mask();
    os_lock_acquire(&queue->lock, saved);
    return wait(queue, saved, time, OS_SLEEPING, &queue->first);
}

const OsCancel_t os_optional_cancel = {test,           watch,     unwatch,
                                       take_semaphore, join_task, sleep_until};

static void withdraw(OsThread_t *thread)
{
    uintptr_t saved = arch_mask(), word = ARCH_READ(thread->waits_in);
    if (word <= CLAIMED || !arch_compare_and_swap(&thread->waits_in, word, CLAIMED)) {
        arch_restore(saved);
        return;
    }
    OsQueue_t *queue = (OsQueue_t *)word;
    Task_t *task = thread->task;
    os_self->core->preempt_count++;
    os_lock_acquire(&queue->lock, saved);
    os_self->core->preempt_count--;
    bool was_waiting = os_list_remove(&queue->first, task);
    if (was_waiting) {
        ARCH_WRITE(task->joining, NULL);
        ARCH_WRITE(thread->was_withdrawn, true);
    }
    os_lock_release(&queue->lock, queue->lock.serving);
    arch_swap(&thread->waits_in, word);
    os_sched_wake_and_reschedule(was_waiting ? task : NULL, saved);
}

int pthread_cancel(pthread_t id)
{
    ARCH_KEEP(os_sleeps_are_points);
    OsThread_t *thread = os_thread_pin(id);
    if (!thread)
        return ESRCH;
    ARCH_WRITE(thread->is_cancelled, true);
    arch_fence();
    withdraw(thread);
    os_thread_unpin(thread);
    return 0;
}
