/* A task from its first instruction to its last.
 *
 * In a program that creates or joins tasks, an ended task's memory can be used again. create.c then
 * takes the last steps. */
#include <kernel/lifecycle.h>
#include <kernel/optional.h>
#include <kernel/queue.h>
#include <kernel/run.h>
#include <string.h>

uintptr_t os_live_tasks;
OsLock_t os_registry_lock;
Task_t *os_created, **os_created_end = &os_created;

OS_REPLACEABLE(os_task_init);
void os_task_init(Task_t *task, OsCore_t *core, unsigned priority, void *top, void *tls)
{
    task->core = core;
    task->base_priority = task->effective_priority = priority;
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

/* As the handler pseudo-task, in a program where no task can wait for another's end. */
static void reap(Task_t *task)
{
    os_sched_remove(task->core, task);
    task->state = OS_ENDED;
    os_sched_update_level(os_self->core);
}

/* control_hooks.c replaces this. */
__attribute__((weak)) void os_task_main(void)
{
    Task_t *self = os_self;
    self->entry(self->argument);
    os_task_wind_up();
    if (OS_IS_LINKED(forget_task)) {
        os_optional_forget_task(); /* a tail call, which gives it this frame's stack */
        return;
    }
    arch_mask();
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
