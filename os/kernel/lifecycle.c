/* A task from its first instruction to its last.
 *
 * A joiner may reuse a task's memory and stack as soon as it sees the end. So an ending task first
 * removes every pointer to itself, and the last step, `reap`, runs off its stack. */
#include <kernel/inherit.h>
#include <kernel/lifecycle.h>
#include <kernel/optional.h>
#include <kernel/queue.h>
#include <kernel/run.h>
#include <string.h>

uintptr_t os_live_tasks;
OsLock_t os_registry_lock;
Task_t *os_created, **os_created_end = &os_created;

void os_task_init(Task_t *task, OsCore_t *core, unsigned priority, void *top, void *tls)
{
    task->core = core;
    task->base_priority = task->ceiling_priority = task->effective_priority = priority;
    memset(tls, 0, os_tls.bytes);
    memcpy(tls, os_tls.values, os_tls.value_bytes);
    arch_prepare_task(task, top, tls);
}

void os_task_paint(Task_t *task, uint32_t *stack, uint32_t *limit, uint32_t *top)
{
    task->stack = stack;
    task->stack_limit = limit;
    memset(stack, OS_STACK_PAINT & 0xFF, (top - stack) * sizeof *stack);
}

/* Takes the running task out of the registry. With interrupts masked. */
static void unregister(Task_t *task)
{
    uintptr_t ticket = os_lock_acquire(&os_registry_lock, ARCH_UNMASKED);
    *task->created_link = task->next_created;
    if (task->next_created)
        task->next_created->created_link = task->created_link;
    else
        os_created_end = task->created_link;
    task->created_link = NULL;
    os_lock_release(&os_registry_lock, ticket);
}

/* As the handler pseudo-task: marks the task as ended, and wakes its joiners. After the unlock, the
 * task's memory is no longer the kernel's. */
static void reap(Task_t *task)
{
    os_sched_remove(task->core, task);
    uintptr_t ticket = os_lock_acquire(&task->joiners.lock, ARCH_MASKED);
    Task_t *joiner = task->joiners.first;
    task->joiners.first = NULL;
    task->state = OS_ENDED;
    os_lock_release(&task->joiners.lock, ticket);
    while (joiner) {
        Task_t *next = joiner->next;
        os_sched_wake_waiter(joiner);
        joiner = next;
    }
    os_sched_update_level(os_self->core);
}

void os_task_main(void)
{
    Task_t *self = os_self;
    self->entry(self->argument);
    if (OS_IS_LINKED(task_end))
        os_optional_task_end();
    os_task_check_holds_nothing();
    if (arch_fetch_add(&os_live_tasks, -1) == 1)
        os_exit(0);
    arch_mask();
    os_inherit_forget_task();
    if (self->created_link)
        unregister(self);
    arch_exit_task(reap);
}

Task_t *getCurrentTask(void)
{
    return os_core_in_handler() ? NULL : os_self;
}

int getCoreId(void)
{
    return (int)arch_core_index() + 1;
}

void traceMark(const char *text)
{
    ARCH_WRITE(os_self->mark, text);
}
