/* The scheduler. */
#include <kernel/queue.h>
#include <kernel/sched.h>

void os_make_ready(Task_t *task)
{
    os_make_ready_on(task->core, task);
}

OS_FLATTEN void os_wake(Task_t *task)
{
    if (task->core == os_self->core)
        os_make_ready(task);
    else
        os_post_end(task, os_post_begin(task));
}

Result_t os_leave(uintptr_t saved)
{
    OsCore_t *core = os_self->core;
    if (core->ready != os_self) {
        if (arch_was_unmasked(saved))
            return arch_switch(core->ready);
        if (os_self != &core->handler)
            arch_signal(core);
    }
    arch_restore(saved);
    return SUCCESS;
}

OS_FLATTEN Result_t os_wake_and_leave(Task_t *task, uintptr_t saved)
{
    if (task)
        os_wake(task);
    return os_leave(saved);
}

void os_wake_all_and_leave(Task_t *list, uintptr_t saved)
{
    OsCore_t *core = os_self->core;
    core->pins++;
    while (list) {
        arch_restore(saved);
        arch_mask();
        Task_t *task = list;
        list = task->next;
        os_wake(task);
    }
    core->pins--;
    os_leave(saved);
}

static Task_t *oldest_first(Task_t *task)
{
    Task_t *oldest = NULL;
    do {
        Task_t *older = ARCH_READ(task->next);
        if (OS_RARELY(older == task)) {
            arch_await_change((uintptr_t *)&task->next, (uintptr_t)task);
            older = ARCH_READ(task->next);
        }
        arch_fence();
        task->next = oldest;
        oldest = task;
        task = older;
    } while (task);
    return oldest;
}

OS_FLATTEN void os_admit(OsCore_t *core, Task_t *newest)
{
    Task_t *task = newest ? oldest_first(newest) : core->arrivals;
    uint32_t start = arch_cycles();
    do {
        Task_t *newer = task->next;
        os_make_ready(task);
        task = newer;
    } while (task && arch_cycles() - start < OS_BATCH_CYCLES);
    core->arrivals = task;
    if (task)
        arch_signal(core);
}

void os_rerank(Task_t *task)
{
    unsigned rank = os_due_rank(task), old = task->rank;
    if (rank == old)
        return;
    if (OS_RARELY(task->state > OS_ON_MUTEX)) {
        os_queue_rerank(task);
        return;
    }
    task->rank = rank;
    if (task->state == OS_READY) {
        os_remove_ready(task->core, task);
        os_insert_ready(task->core, task, rank + (rank < old));
    }
    if (task == os_self)
        arch_set_tag(rank);
}

void yield(void)
{
    OS_CHECK(arch_was_unmasked(arch_mask()), OS_WRONG_CONTEXT);
    Task_t *self = os_self, *next = self->next;
    unsigned rank = self->rank;
    if (next->rank < rank) {
        arch_unmask();
        return;
    }
    Task_t *last = next;
    while (last->next->rank >= rank)
        last = last->next;
    self->next = last->next;
    last->next = self;
    self->core->ready = next;
    arch_switch(next);
}
