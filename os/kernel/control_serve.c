/* What a task's own core does for the calls that control it: the second half of task_control.h. */
#include <kernel/lenders.h>
#include <kernel/priority_update.h>
#include <kernel/task_control.h>

void os_control_notify(Task_t *task)
{
    ARCH_WRITE(os_control_of(task)->is_noted, true);
    arch_fence(); /* before `update_pending` is read: see `os_priority_apply_update` */
    os_lenders_lock(task);
    os_priority_request_update(task);
    os_lenders_unlock(task);
}

/* Makes a task's timeout come now. Returns whether that has ended its wait: a waker may have it. */
static bool abort_wait(Task_t *task)
{
    OsTimer_t *timer = &task->timer;
    if (task->state == OS_READY || !timer->link)
        return false;
    bool sleeps = task->state == OS_SLEEPING;
    if (sleeps && task->periodic && timer->when == task->periodic->jobs->release)
        return false;
    os_timer_stop(timer);
    os_irq_open_window();
    timer->expire(timer);
    return task->state == OS_READY && (sleeps || task->timed_out);
}

/* Suspending. */

/* For a ready task. Any wait of its own is over, but it may have yet to stop that timer. */
static void take_off_core(Task_t *task)
{
    os_control_stop_timer(&task->timer);
    os_sched_remove(task->core, task);
    task->state = OS_SUSPENDED;
}

/* A task that waits for a lock of the library may be handed it at any time, even since
 * `os_control_is_delayed` was asked. It then runs on to its unlock. */
void os_control_suspend(Task_t *task, OsControl_t *control)
{
    control->is_stopped = true;
    if (task->state == OS_READY) {
        if (task != os_self && os_control_is_needed(task))
            ARCH_WRITE(control->is_watched, true);
        else
            take_off_core(task);
    } else if (task->state != OS_SUSPENDED && !control->is_diverted) {
        control->is_diverted = true;
        arch_divert_to_pause(task);
    }
}

void os_control_pause(void)
{
    Task_t *self = os_self;
    OsControl_t *control = os_control_of(self);
    uintptr_t saved = arch_mask();
    control->is_diverted = false;
    if (control->is_stopped && os_library_lock_of(self))
        ARCH_WRITE(control->is_watched, true);
    else if (control->is_stopped)
        take_off_core(self);
    os_sched_reschedule(saved);
}

/* Waiting for the task to run on. */

/* The loan is a ceiling, which the task takes back itself: see control_hooks.c. A hand-over may be
 * writing the ceiling of a task that waits for a mutex, so that one is left to a later look. */
static void lend(Task_t *task, unsigned priority)
{
    if (ARCH_READ(task->blocked_on))
        return;
    arch_fence();
    if (priority > task->ceiling_priority) {
        ARCH_WRITE(task->ceiling_priority, priority);
        os_sched_update_priority(task);
    }
}

static bool has_device(const Task_t *task)
{
    return os_driver_is_claimed_by && os_driver_is_claimed_by((const struct OsWaiter *)task);
}

/* The timer finds a task whose last lock has gone with no unlock, as in a wait for a condition. It
 * also puts one that higher tasks keep from its last steps ahead of them all. That one may be
 * `ending`, so it is moved here, and not through an update. */
static void look_again(OsTimer_t *timer)
{
    OsControl_t *control = (OsControl_t *)timer;
    Task_t *task = control->task;
    if (os_core_in_handler()) {
        os_timer_defer(timer);
    } else if (control->stage != OS_CLOSING) {
        control->looks +=
            control->stage == OS_DOOMED && !os_control_is_needed(task) && !has_device(task);
        os_control_notify(task);
    } else if (task->state != OS_READY) {
        os_timer_start(timer, os_board_now() + OS_LOOK_NS, look_again);
    } else {
        os_sched_remove(task->core, task);
        ARCH_WRITE(task->ceiling_priority, OS_MAX_PRIORITY);
        ARCH_WRITE(task->effective_priority, OS_MAX_PRIORITY);
        os_sched_insert(task->core, task, true);
    }
}

static __attribute__((noinline)) void urge(Task_t *task, OsControl_t *control, unsigned lent)
{
    ARCH_WRITE(control->is_watched, control->stage != OS_CLOSING);
    os_irq_open_window();
    lend(task, lent);
    os_irq_open_window();
    control->task = task;
    if (!control->timer.link)
        os_timer_start(&control->timer, os_board_now() + OS_LOOK_NS, look_again);
}

/* The callers. */

/* With the task's `joiners` locked: takes off the callers that are about to have their answer. */
ARCH_INLINE Task_t *take_callers(Task_t *task, bool is_delayed)
{
    Task_t *callers = NULL;
    for (Task_t **link = &task->joiners.first, *each; OS_RARELY(each = *link);) {
        if (each->state != OS_ON_CONTROL || (is_delayed && each->key == OS_SUSPEND)) {
            link = &each->next;
            continue;
        }
        *link = each->next;
        each->next = callers;
        callers = each;
    }
    return callers;
}

/* Of several callers of `abortWait`, one is told that it has ended the wait. */
static void answer(Task_t *caller, bool aborted)
{
    for (Task_t *next; caller; caller = next) {
        os_irq_open_window();
        next = caller->next;
        if (aborted && caller->key == OS_ABORT) {
            caller->key = OS_ABORTED;
            aborted = false;
        }
        os_sched_wake(caller);
    }
}

OS_REPLACEABLE(os_control_serve);
bool os_control_serve(Task_t *task)
{
    OsControl_t *control = os_control_of(task);
    unsigned wanted = control->wanted, priority = control->priority, lent = control->lent;
    bool is_delayed = os_control_is_delayed(task);
    control->wanted = wanted & (OS_SUSPEND | OS_END);
    control->lent = is_delayed ? lent : 0;
    ARCH_WRITE(control->is_noted, false);
    Task_t *callers = take_callers(task, is_delayed);
    os_lock_release(&task->joiners.lock, task->joiners.lock.serving);
    os_irq_open_window();

    if (wanted & OS_SET_PRIORITY) {
        ARCH_WRITE(task->base_priority, priority);
        arch_fence(); /* before `inherited_priority` is read: see `os_mutex_close` */
        os_priority_recompute(task);
        os_irq_open_window();
    }
    bool aborted = wanted & OS_ABORT && abort_wait(task);
    if (wanted & OS_END || !(wanted & OS_SUSPEND))
        os_control_resume(task, control);
    else if (!is_delayed)
        os_control_suspend(task, control);
    if (wanted & OS_END)
        os_control_doom(task);
    if (is_delayed)
        urge(task, control, lent);
    else
        os_control_stop_timer(&control->timer);
    answer(callers, aborted);
    return aborted;
}
