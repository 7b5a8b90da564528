/* Walks along lists of any length, with interrupts masked for one step at a time. */
#include <compat/cmsis/wait.h>
#include <kernel/lifecycle.h>

/* The lock's tickets show whether anybody has had it meanwhile. */
bool os_cmsis_pause_walk(OsLock_t *lock, uintptr_t saved, unsigned *restarts)
{
    if (*restarts >= OS_LOCK_RETRIES)
        return true;
    uintptr_t ticket = lock->serving;
    os_lock_release(lock, ticket);
    arch_restore(saved);
    arch_mask();
    bool is_unchanged = os_lock_acquire_slow(lock, saved) == ticket + 1;
    *restarts += !is_unchanged;
    return is_unchanged;
}

Task_t *os_cmsis_next_task(size_t index, const Task_t *task)
{
    size_t declared = os_tasks_end - os_tasks_start;
    if (index < declared)
        return os_tasks_start[index].task;
    return index == declared ? os_created : task->next_created;
}
