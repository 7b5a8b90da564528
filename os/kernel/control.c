/* The calls that control a task: the caller's half of task_control.h. */
#include <kernel/control.h>
#include <kernel/lifecycle.h>
#include <kernel/priority.h>
#include <kernel/queue.h>
#include <kernel/task_control.h>

ARCH_INLINE void check_started(const Task_t *task)
{
    OS_CHECK(task && os_task_was_started(task), OS_BAD_ARGUMENT);
}

ARCH_INLINE void note(OsControl_t *control, unsigned request, unsigned priority)
{
    if (request == OS_RESUME)
        control->wanted &= ~OS_SUSPEND;
    else
        control->wanted |= request;
    if (request == OS_SET_PRIORITY)
        control->priority = priority;
}

/* Hands a noted request to the task's core, with the priority that the caller lends. */
static void post(Task_t *task, unsigned request)
{
    OsControl_t *control = os_control_of(task);
    if (request & (OS_SUSPEND | OS_END) && os_self->effective_priority > control->lent &&
        !os_core_in_handler())
        control->lent = os_self->effective_priority;
    os_control_notify(task);
}

/* On the task's core, with its `joiners` locked, which this unlocks. With no note and no timer, no
 * other caller waits for it, so a suspension or its end is all that there is to do. */
ARCH_INLINE bool serve(Task_t *task, unsigned request)
{
    OsControl_t *control = os_control_of(task);
    if (request & (OS_SUSPEND | OS_RESUME) && !control->is_noted && !control->timer.link) {
        os_lock_release(&task->joiners.lock, task->joiners.lock.serving);
        if (request == OS_SUSPEND)
            os_control_suspend(task, control);
        else
            os_control_resume(task, control);
        return false;
    }
    task->core->preempt_count++;
    bool aborted = os_control_serve(task);
    task->core->preempt_count--;
    return aborted;
}

/* Returns whether a wait has been aborted. */
ARCH_INLINE bool ask_inline(Task_t *task, unsigned request, unsigned priority)
{
    check_started(task);
    OsCore_t *core = os_self->core;
    OsLock_t *lock = &task->joiners.lock;
    uintptr_t saved = arch_mask();
    bool waits = arch_was_unmasked(saved) && !core->preempt_count;
    uintptr_t ticket = os_lock_acquire(lock, saved);
    if (task->ending) {
        waits &= request == OS_END && ARCH_READ(task->state) != OS_ENDED;
    } else {
        note(os_control_of(task), request, priority);
        if (waits && task->core == core && !os_control_is_delayed(task)) {
            bool aborted = serve(task, request);
            os_sched_reschedule(saved);
            return aborted;
        }
        post(task, request);
    }
    if (!waits) {
        os_lock_release(lock, ticket);
        arch_restore(saved);
        return false;
    }
    os_self->key = request;
    os_queue_wait(&task->joiners, saved, FOREVER, request == OS_END ? OS_ON_JOIN : OS_ON_CONTROL);
    return os_self->key == OS_ABORTED;
}

static bool ask(Task_t *task, unsigned request, unsigned priority)
{
    return ask_inline(task, request, priority);
}

OS_API void suspendTask(Task_t *task)
{
    ask_inline(task, OS_SUSPEND, 0);
}

OS_API void resumeTask(Task_t *task)
{
    ask_inline(task, OS_RESUME, 0);
}

OS_API bool isTaskSuspended(Task_t *task)
{
    check_started(task);
    uintptr_t saved = arch_mask();
    uintptr_t ticket = os_lock_acquire(&task->joiners.lock, saved);
    bool is_suspended =
        !task->ending && (os_control_of(task)->wanted & (OS_SUSPEND | OS_END)) == OS_SUSPEND;
    os_lock_release(&task->joiners.lock, ticket);
    arch_restore(saved);
    return is_suspended;
}

OS_API void endTask(Task_t *task)
{
    if (task != os_self) {
        ask(task, OS_END, 0);
        return;
    }
    OS_CHECK(arch_is_unmasked(), OS_WRONG_CONTEXT);
    os_control_end();
}

OS_API bool abortWait(Task_t *task)
{
    return ask(task, OS_ABORT, 0);
}

OS_API void setTaskPriority(Task_t *task, int priority)
{
    OS_CHECK(os_priority_is_valid(priority), OS_BAD_ARGUMENT);
    if (task == os_self)
        setPriority(priority);
    else
        ask(task, OS_SET_PRIORITY, priority);
}
