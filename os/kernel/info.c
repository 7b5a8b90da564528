/* Describing tasks to the application. A task runs on while it is described, so the result is no
 * snapshot. */
#include <kernel/lifecycle.h>
#include <kernel/lock.h>

static TaskState_t state_of(const Task_t *task)
{
    switch (ARCH_READ(task->state)) {
    case OS_READY:
        return ARCH_READ(task->core->ready) == task ? OS_TASK_RUNNING : OS_TASK_READY;
    case OS_STARTING:
        return OS_TASK_READY;
    case OS_ENDED:
        return OS_TASK_ENDED;
    case OS_SLEEPING:
        return OS_TASK_SLEEPING;
    default:
        return OS_TASK_WAITING;
    }
}

/* Fills in all but the jobs and the stack's use. Returns the stack, to be measured once no lock is
 * held. For a created task, the caller holds the registry's lock. */
static const uint32_t *describe(Task_t *task, TaskInfo_t *info)
{
    info->name = task->name;
    info->task = task;
    info->core = (int)os_board_index_of(task->core) + 1;
    info->priority = ARCH_READ(task->effective_priority);
    info->base_priority = ARCH_READ(task->base_priority);
    info->state = state_of(task);
    info->stack_words = task->stack_words;
    return task->stack_limit;
}

/* Counts as missed also the jobs that are past their deadline and have not ended. */
static void describe_jobs(Task_t *task, TaskInfo_t *info)
{
    const OsPeriodic_t *periodic = task->periodic;
    const OsJobs_t *jobs = periodic->jobs;
    uintptr_t saved = arch_mask();
    uintptr_t ticket = os_lock_acquire(&task->joiners.lock, saved);
    info->jobs = jobs->ended;
    info->deadline_misses = jobs->late;
    info->worst_response_ns = jobs->worst_response;
    Time_t release = jobs->release, now = os_board_now();
    os_lock_release(&task->joiners.lock, ticket);
    arch_restore(saved);
    if (release && now > release && now - release > periodic->deadline)
        info->deadline_misses += (now - release - periodic->deadline - 1) / periodic->period + 1;
}

static const uint32_t *describe_created(size_t index, TaskInfo_t *info)
{
    uintptr_t saved = arch_mask();
    uintptr_t ticket = os_lock_acquire(&os_registry_lock, saved);
    Task_t *task = os_created;
    for (; task && index; index--)
        task = task->next_created;
    const uint32_t *stack = task ? describe(task, info) : NULL;
    os_lock_release(&os_registry_lock, ticket);
    arch_restore(saved);
    return stack;
}

bool getTaskInfo(size_t index, TaskInfo_t *info)
{
    OS_CHECK(info, OS_BAD_ARGUMENT);
    TaskInfo_t found = {0};
    size_t declared = os_tasks_end - os_tasks_start;
    const uint32_t *stack;
    if (index < declared) {
        Task_t *task = os_tasks_start[index].task;
        stack = describe(task, &found);
        if (task->periodic)
            describe_jobs(task, &found);
    } else if (!(stack = describe_created(index - declared, &found))) {
        return false;
    }
    found.stack_used_words = found.stack_words;
    while (found.stack_used_words && *stack++ == OS_STACK_PAINT)
        found.stack_used_words--;
    *info = found;
    return true;
}

const char *getTaskStateName(TaskState_t state)
{
    static const char *const names[] = {"running", "ready", "sleeping", "waiting", "ended"};
    OS_CHECK((unsigned)state <= OS_TASK_ENDED, OS_BAD_ARGUMENT);
    return names[state];
}
