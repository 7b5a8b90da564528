/* Tasks made at run time, and waiting for a task to end. */
#include <kernel/inherit.h>
#include <kernel/lifecycle.h>
#include <kernel/priority.h>
#include <kernel/queue.h>
#include <string.h>

/* Below the stack of a created task, on a board that needs a guard. It comes out of the stack. */
enum { GUARD_WORDS = BOARD_STACK_GUARD_WORDS ? 8 : 0 };

static bool is_core(const OsCore_t *core)
{
    unsigned index = arch_index_of(core);
    return index < OS_CORES && core == arch_core_at(index);
}

/* The memory may hold anything, so what looks like a living task is looked up. */
static bool is_alive(const Task_t *task)
{
    if (!is_core(task->core) || task->state == OS_ENDED)
        return false;
    for (const OsDeclaredTask_t *row = os_tasks_start; row < os_tasks_end; row++) {
        if (row->task == task)
            return true;
    }
    uintptr_t saved = arch_mask();
    uintptr_t ticket = os_lock(&os_registry, saved);
    const Task_t *each = os_created;
    while (each && each != task)
        each = each->next_created;
    os_unlock(&os_registry, ticket);
    arch_restore(saved);
    return each;
}

void createTask(Task_t *task, const char *name, int core, uint32_t *stack, size_t words,
                int priority, void (*entry)(void *), void *argument)
{
    OS_CHECK(task && stack && entry && core >= 1 && core <= OS_CORES, OS_BAD_ARGUMENT);
    OS_CHECK(os_is_priority(priority) && !is_alive(task), OS_BAD_ARGUMENT);
    OS_CHECK(words >= OS_MIN_STACK_WORDS &&
                 words <= (UINTPTR_MAX - (uintptr_t)stack) / sizeof *stack,
             OS_BAD_ARGUMENT);
    uintptr_t tls = ((uintptr_t)(stack + words) - os_tls.bytes) & -os_tls.alignment;
    OS_CHECK(tls >= (uintptr_t)(stack + OS_MIN_STACK_WORDS / 2), OS_BAD_ARGUMENT);

    memset(task, 0, sizeof *task);
    os_task_paint(task, stack, stack + GUARD_WORDS, stack + words);
    os_task_init(task, arch_core_at(core - 1), priority, (void *)tls, (void *)tls);
    task->state = OS_STARTING;
    task->name = name ? name : "unnamed";
    task->entry = entry;
    task->argument = argument;
    task->stack_words = words - GUARD_WORDS;
    arch_fetch_add(&os_alive, 1);

    uintptr_t saved = arch_mask();
    uintptr_t ticket = os_lock(&os_registry, saved);
    task->created_link = os_created_end;
    *os_created_end = task;
    os_created_end = &task->next_created;
    os_unlock(&os_registry, ticket);
    os_wake_and_leave(task, saved);
}

Result_t joinTaskUntil(Task_t *task, Time_t time)
{
    OS_CHECK(task && is_core(task->core), OS_BAD_ARGUMENT);
    if (task == os_self)
        ARCH_TRAP(OS_DEADLOCK, NULL);
    uintptr_t saved = os_mask_to_wait(time);
    if (time == FOREVER) {
        os_await_end(task);
        arch_unmask(); /* so that the two sections do not add up */
        arch_mask();
    }
    uintptr_t ticket = os_lock(&task->joiners.lock, saved);
    if (ARCH_READ(task->state) != OS_ENDED)
        return os_wait(&task->joiners, saved, time, OS_ON_JOIN);
    os_unlock(&task->joiners.lock, ticket);
    arch_restore(saved);
    return SUCCESS;
}
