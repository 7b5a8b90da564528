/* Ending a task wherever it is. Its core takes it out of its wait and diverts it, and the task
 * takes its last steps itself. task_control.h gives each call's context. */
#include <kernel/inherit.h>
#include <kernel/lifecycle.h>
#include <kernel/proxy.h>
#include <kernel/task_control.h>
#include <kernel/wait_graph.h>

/* Takes a task off the mutex that it waits for, unless a hand-over has come first. */
static void leave_mutex(Task_t *task)
{
    if (!os_mutex_withdraw(task))
        return;
    task->mutexes--;
    ARCH_WRITE(task->wait_stamp, task->wait_stamp & ~OS_STAMP_KEPT);
    os_sched_update_priority(task);
    os_sched_make_ready(task);
}

static void leave_queue(Task_t *task)
{
    OsQueue_t *queue = task->queue;
    uintptr_t ticket = os_lock_acquire(&queue->lock, ARCH_UNMASKED);
    bool left = os_queue_leave(queue, task);
    if (left)
        ARCH_WRITE(task->joining, NULL);
    os_lock_release(&queue->lock, ticket);
    if (left) {
        task->timed_out = true; /* which tells a tracer that it was given nothing */
        os_sched_make_ready(task);
    }
}

static bool must_finish(const Task_t *task)
{
    return os_driver_must_finish && os_driver_must_finish((const struct OsWaiter *)task);
}

/* Makes a task ready whatever it waits for, unless a waker has it, or a device that cannot stop.
 * Its wait for a mutex is over already. */
static void leave_wait(Task_t *task)
{
    os_control_stop_timer(&task->timer);
    os_irq_open_window();
    if (task->state == OS_SLEEPING)
        os_sched_make_ready(task);
    else if (task->state >= OS_ON_REQUEST)
        os_wait_ops(task)->expire(&task->timer);
    else if (task->state > OS_ON_MUTEX && !must_finish(task))
        leave_queue(task);
}

/* A task counts a mutex that it only waits for, too. */
void os_control_doom(Task_t *task)
{
    OsControl_t *control = os_control_of(task);
    if (control->stage == OS_CLOSING)
        return;
    control->stage = OS_DOOMED;
    bool is_out_of_time = control->looks >= OS_MOST_LOOKS;
    if (task->state == OS_ON_MUTEX && (task->mutexes == 1 || is_out_of_time))
        leave_mutex(task);
    bool awaits_key = task->state == OS_ON_CONSOLE && os_input_lock_of(task);
    bool holds_locks = task->mutexes > awaits_key || control->has_borrowed;
    if (holds_locks && !is_out_of_time)
        return;
    leave_wait(task);
    os_irq_open_window();
    control->stage = OS_CLOSING;
    os_control_stop_timer(&control->timer);
    if (holds_locks)
        arch_divert_to_fault(task);
    else
        arch_divert_to_end(task, os_wait_any_has_proxies(task));
}

/* A periodic task has no further jobs, and misses no further deadlines. */
static void end_jobs(OsJobs_t *jobs)
{
    OsLock_t *lock = &os_self->joiners.lock;
    uintptr_t saved = arch_mask();
    uintptr_t ticket = os_lock_acquire(lock, saved);
    jobs->release = FOREVER;
    os_lock_release(lock, ticket);
    os_control_stop_timer(&jobs->deadline);
    os_sched_reschedule(saved);
}

/* The destructors of its thread-local objects may wait again, so no trace of a wait may stay. */
OS_REPLACEABLE(os_control_end);
void os_control_end(void)
{
    Task_t *self = os_self;
    if (os_wait_any_has_proxies(self))
        os_wait_any_abandon();
    os_timer_forget_wait();
    Lock_var_t *input = os_input_lock_of(self);
    if (input)
        mutex_unlock(input);
    os_task_check_holds_nothing();
    if (self->periodic)
        end_jobs(self->periodic->jobs);
    os_control_close();
}

void os_control_close(void)
{
    OsControl_t *control = os_control_of(os_self);
    uintptr_t saved = arch_mask();
    control->stage = OS_CLOSING;
    ARCH_WRITE(control->is_watched, false);
    arch_restore(saved);
    os_task_wind_up();
    OS_LINK(forget_task);
    os_optional_forget_task();
}
