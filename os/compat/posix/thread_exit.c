/* The end of a thread, and its clean-up handlers. */
#include <compat/posix/thread.h>
#include <kernel/lifecycle.h>
#include <kernel/task_control.h>
#include <stdlib.h>

#pragma weak os_control_close
#pragma weak os_keys_destroy_values
#pragma weak os_robust_abandon

static _Thread_local struct OsCleanup *newest_cleanup;

void os_cleanup_push_(struct OsCleanup *cleanup, void (*run)(void *), void *argument)
{
    *cleanup = (struct OsCleanup){run, argument, newest_cleanup};
    newest_cleanup = cleanup;
}

void os_cleanup_pop_(int runs)
{
    const struct OsCleanup *cleanup = newest_cleanup;
    newest_cleanup = cleanup->older_;
    if (runs)
        cleanup->run_(cleanup->argument_);
}

/* With the list locked, for a thread that has exited. The others that have need only the kernel's
 * last steps, and count as live tasks until then. */
static bool is_last_task(const OsThread_t *self)
{
    for (const OsThread_t *each = &os_thread_main; each; each = each->next) {
        if (!each->has_exited && (each != &os_thread_main || each->task->state != OS_ENDED))
            return false;
    }
    for (const OsThread_t *each = &os_thread_main; each; each = each->next) {
        if (each != self)
            joinTaskUntil(each->task, FOREVER);
    }
    return ARCH_READ(os_live_tasks) == 1;
}

/* A mutex stays locked after its owner's end, and others may still wait for it. So the task stays
 * in memory, and the kernel is not told that it holds any. */
static void sign_off(OsThread_t *self)
{
    bool holds_locks = os_self->mutexes;
    os_threads_lock();
    os_threads_reap();
    self->has_exited = true;
    self->has_left_locks = holds_locks;
    bool is_last = is_last_task(self);
    if (self->is_detached && !is_last)
        self->id = 0;
    os_threads_unlock();
    if (is_last)
        exit(0);
    os_self->mutexes = 0;
}

void pthread_exit(void *result)
{
    OS_CHECK(arch_is_unmasked() && !os_self->periodic, OS_WRONG_CONTEXT);
    OsThread_t *self = os_thread_self();
    self->refuses_cancel = true;
    self->value = (uintptr_t)result;
    while (newest_cleanup)
        os_cleanup_pop_(true);
    if (OS_IS_LINKED(task_end))
        os_optional_task_end();
    if (os_keys_destroy_values)
        os_keys_destroy_values(self);
    if (os_robust_abandon)
        os_robust_abandon(self);
    if (!self->is_native)
        sign_off(self);
    if (os_control_close)
        os_control_close();
    OS_LINK(forget_task);
    os_task_wind_up();
    os_optional_forget_task();
    __builtin_unreachable();
}
