/* Describing tasks to the application. */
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

/* Returns the task's stack, to be measured once no lock is held. */
static const uint32_t *describe(Task_t *task, TaskInfo_t *info)
{
    info->name = task->name;
    info->task = task;
    info->core = (int)arch_index_of(task->core) + 1;
    info->priority = ARCH_READ(task->rank);
    info->base_priority = ARCH_READ(task->priority);
    info->state = state_of(task);
    info->stack_words = task->stack_words;
    return task->stack_limit;
}

static void describe_jobs(Task_t *task, TaskInfo_t *info)
{
    const OsPeriodic_t *periodic = task->periodic;
    const OsJobs_t *jobs = periodic->jobs;
    uintptr_t saved = arch_mask();
    uintptr_t ticket = os_lock(&task->joiners.lock, saved);
    info->jobs = jobs->ended;
    info->deadline_misses = jobs->late;
    info->worst_response_ns = jobs->worst_response;
    Time_t release = jobs->release, now = arch_now();
    os_unlock(&task->joiners.lock, ticket);
    arch_restore(saved);
    if (release && now > release && now - release > periodic->deadline)
        info->deadline_misses += (now - release - periodic->deadline - 1) / periodic->period + 1;
}

static const uint32_t *describe_created(size_t index, TaskInfo_t *info)
{
    uintptr_t saved = arch_mask();
    uintptr_t ticket = os_lock(&os_registry, saved);
    Task_t *task = os_created;
    for (; task && index; index--)
        task = task->next_created;
    const uint32_t *stack = task ? describe(task, info) : NULL;
    os_unlock(&os_registry, ticket);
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
    while (found.stack_used_words && *stack++ == STACK_PAINT)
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
