/* A task from its first instruction to its last. */
#include <kernel/inherit.h>
#include <kernel/lifecycle.h>
#include <kernel/queue.h>
#include <kernel/run.h>
#include <string.h>

uintptr_t os_alive;
OsLock_t os_registry;
Task_t *os_created, **os_created_end = &os_created;

void os_task_init(Task_t *task, OsCore_t *core, unsigned priority, void *top, void *tls)
{
    task->core = core;
    task->priority = task->own = task->rank = priority;
    memset(tls, 0, os_tls.bytes);
    memcpy(tls, os_tls.values, os_tls.value_bytes);
    arch_prepare(task, top, tls);
}

void os_task_paint(Task_t *task, uint32_t *stack, uint32_t *limit, uint32_t *top)
{
    task->stack = stack;
    task->stack_limit = limit;
    memset(stack, STACK_PAINT & 0xFF, (top - stack) * sizeof *stack);
}

static void unregister(Task_t *task)
{
    uintptr_t ticket = os_lock(&os_registry, ARCH_UNMASKED);
    *task->created_link = task->next_created;
    if (task->next_created)
        task->next_created->created_link = task->created_link;
    else
        os_created_end = task->created_link;
    task->created_link = NULL;
    os_unlock(&os_registry, ticket);
}

/* As the handler, because a joiner may reuse the task and its stack as soon as it has the lock. */
static void bury(Task_t *task)
{
    os_remove_ready(task->core, task);
    uintptr_t ticket = os_lock(&task->joiners.lock, ARCH_MASKED);
    Task_t *joiner = task->joiners.first;
    task->joiners.first = NULL;
    task->state = OS_ENDED;
    os_unlock(&task->joiners.lock, ticket);
    while (joiner) {
        Task_t *next = joiner->next;
        os_wake(joiner);
        joiner = next;
    }
}

void os_task_main(void)
{
    Task_t *self = os_self;
    self->entry(self->argument);
    os_check_holds_nothing();
    if (arch_fetch_add(&os_alive, -1) == 1)
        os_exit(0);
    arch_mask();
    os_disinherit();
    if (self->created_link)
        unregister(self);
    arch_abandon(bury);
}

Task_t *getCurrentTask(void)
{
    return os_in_handler() ? NULL : os_self;
}

int getCoreId(void)
{
    return (int)arch_core_index() + 1;
}

void traceMark(const char *text)
{
    ARCH_WRITE(os_self->mark, text);
}
