/* Ending another task's wait, whether or not it has a timeout: see wait.h. Only the task's own core
 * can do that. A caller on another core leaves a note, as the calls of task control do. */
#include <compat/cmsis/wait.h>
#include <kernel/lifecycle.h>
#include <kernel/task_control.h>

OS_REPLACES(os_control_serve);

/* Only a join with no timeout, which has no `expire`. */
static void leave_join(Task_t *task)
{
    OsQueue_t *queue = task->queue;
    uintptr_t ticket = os_lock_acquire_slow(&queue->lock, ARCH_UNMASKED);
    bool left = os_list_remove(&queue->first, task);
    if (left)
        ARCH_WRITE(task->joining, NULL);
    os_lock_release(&queue->lock, ticket);
    if (left) {
        task->timed_out = true;
        os_sched_make_ready(task);
    }
}

/* On the task's core, in a task that no other can preempt. A waker may have come first. */
static __attribute__((noinline)) void time_out(Task_t *task, const void *object)
{
    if (!os_cmsis_is_waiting(task) || os_cmsis_task_of(task)->awaited != object)
        return;
    os_control_stop_timer(&task->timer);
    os_irq_open_window();
    if (task->state >= OS_ON_REQUEST)
        os_requests_expire(&task->timer);
    else if (task->state == OS_ON_JOIN)
        leave_join(task);
    else if (task->state != OS_READY)
        task->timer.expire(&task->timer);
}

static __attribute__((noinline)) void serve_note(Task_t *task, OsCmsisTask_t *local)
{
    OsLock_t *lock = &task->joiners.lock;
    do {
        const void *object = local->to_end;
        local->to_end = NULL;
        os_lock_release(lock, lock->serving);
        time_out(task, object);
        os_irq_open_window();
        os_lock_acquire_slow(lock, ARCH_UNMASKED);
    } while (local->to_end);
}

bool os_control_serve(Task_t *task)
{
    OsCmsisTask_t *local = os_cmsis_task_of(task);
    if (OS_RARELY(local->to_end))
        serve_note(task, local);
    return os_plain_os_control_serve(task);
}

/* With the task's `joiners` locked, which this unlocks. It restores `saved`. */
static void end_wait(Task_t *task, const void *object, uintptr_t saved)
{
    OsCore_t *core = os_self->core;
    OsLock_t *lock = &task->joiners.lock;
    bool is_remote = task->core != core;
    if (is_remote && !task->ending) {
        os_cmsis_task_of(task)->to_end = object;
        os_control_notify(task);
        if (!core->preempt_count) {
            os_self->key = 0;
            os_queue_wait(&task->joiners, saved, FOREVER, OS_ON_CONTROL);
            return;
        }
    }
    os_lock_release(lock, lock->serving);
    if (!is_remote) {
        core->preempt_count++;
        time_out(task, object);
        core->preempt_count--;
    }
    os_sched_reschedule(saved);
}

void os_cmsis_end_wait(Task_t *task)
{
    if (!os_cmsis_is_waiting(task))
        return;
    uintptr_t saved = arch_mask();
    os_lock_acquire_slow(&task->joiners.lock, saved);
    end_wait(task, ARCH_READ(os_cmsis_task_of(task)->awaited), saved);
}

/* Returns a task that waits for the object, with its `joiners` locked; or NULL. Nobody waits for
 * the registry with that lock held, so this may take the two in the other order. */
static Task_t *find_waiter(const void *object, uintptr_t saved)
{
    os_lock_acquire_slow(&os_registry_lock, saved);
    Task_t *task = NULL;
    unsigned restarts = 0;
    for (size_t index = 0; (task = os_cmsis_next_task(index, task));) {
        if (os_cmsis_is_waiting(task) && ARCH_READ(os_cmsis_task_of(task)->awaited) == object) {
            os_lock_acquire_slow(&task->joiners.lock, ARCH_MASKED);
            break;
        }
        index = os_cmsis_pause_walk(&os_registry_lock, saved, &restarts) ? index + 1 : 0;
    }
    os_lock_release(&os_registry_lock, os_registry_lock.serving);
    return task;
}

/* A waiter that has been dropped, or woken from another core, is off the object's queue. But until
 * its core has made it ready, its timeout or a change of its priority may still lock the object. */
void os_cmsis_end_waits_on(const void *object)
{
    uintptr_t saved = arch_mask();
    for (Task_t *task; (task = find_waiter(object, saved)); saved = arch_mask()) {
        ARCH_WRITE(os_cmsis_task_of(task)->was_deleted, true);
        end_wait(task, object, saved);
    }
    arch_restore(saved);
}
