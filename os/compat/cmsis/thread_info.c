/* Describing threads. They run on meanwhile, so no answer is a snapshot. */
#include <compat/cmsis/thread.h>
#include <kernel/control.h>
#include <kernel/lifecycle.h>

OS_API osThreadId_t osThreadGetId(void)
{
    if (!os_core_in_handler())
        return os_self;
    return os_core_runs_alone() ? NULL : ARCH_INTERRUPTED_TASK(os_self->core);
}

OS_API const char *osThreadGetName(osThreadId_t thread_id)
{
    Task_t *task = os_cmsis_task_by_id(thread_id);
    const OsCmsisThread_t *thread = task ? os_cmsis_thread_of(task) : NULL;
    return !task || (thread && thread->label.name == thread->function) ? NULL : task->name;
}

static Task_t *find(osThreadId_t id)
{
    return os_cmsis_in_interrupt() ? NULL : os_cmsis_task_by_id(id);
}

OS_API osThreadState_t osThreadGetState(osThreadId_t thread_id)
{
    Task_t *task = find(thread_id);
    if (!task)
        return osThreadError;
    unsigned state = ARCH_READ(task->state);
    if (state == OS_ENDED) /* perhaps since it was found */
        return find(thread_id) ? osThreadTerminated : osThreadError;
    if (task == os_self)
        return osThreadRunning;
    if (isTaskSuspended(task))
        return osThreadBlocked;
    if (state == OS_STARTING || (os_cmsis_thread_of(task) && !os_cmsis_has_started()))
        return osThreadReady;
    if (state != OS_READY)
        return osThreadBlocked;
    bool runs = task->core != os_self->core && ARCH_READ(task->core->ready) == task;
    return runs ? osThreadRunning : osThreadReady;
}

static uint32_t stack_size(Task_t *task)
{
    const OsCmsisThread_t *thread = os_cmsis_thread_of(task);
    return thread ? thread->stack_bytes : 4 * task->stack_words;
}

OS_API uint32_t osThreadGetStackSize(osThreadId_t thread_id)
{
    Task_t *task = find(thread_id);
    return task ? stack_size(task) : 0;
}

/* Of the size that was asked for, and so without what the layer has added to it. */
OS_API uint32_t osThreadGetStackSpace(osThreadId_t thread_id)
{
    Task_t *task = find(thread_id);
    if (!task)
        return 0;
    size_t unused = 0, words = task->stack_words, size = stack_size(task);
    while (unused < words && ARCH_READ(task->stack_limit[unused]) == OS_STACK_PAINT)
        unused++;
    size_t added = 4 * words > size ? 4 * words - size : 0;
    return 4 * unused > added ? 4 * unused - added : 0;
}

/* Lists the first live tasks, and returns how many it has listed. With no `ids` it only counts. */
static uint32_t enumerate(osThreadId_t *ids, uint32_t most)
{
    uintptr_t saved = arch_mask();
    os_lock_acquire_slow(&os_registry_lock, saved);
    Task_t *task = NULL;
    uint32_t count = 0;
    unsigned restarts = 0;
    for (size_t index = 0; count < most && (task = os_cmsis_next_task(index++, task));) {
        if (!ARCH_READ(task->ending)) {
            if (ids)
                ids[count] = task;
            count++;
        }
        if (!os_cmsis_pause_walk(&os_registry_lock, saved, &restarts))
            index = count = 0;
    }
    os_lock_release(&os_registry_lock, os_registry_lock.serving);
    arch_restore(saved);
    return count;
}

OS_API uint32_t osThreadGetCount(void)
{
    return os_cmsis_in_interrupt() ? 0 : enumerate(NULL, UINT32_MAX);
}

OS_API uint32_t osThreadEnumerate(osThreadId_t *thread_array, uint32_t array_items)
{
    return os_cmsis_in_interrupt() || !thread_array ? 0 : enumerate(thread_array, array_items);
}
