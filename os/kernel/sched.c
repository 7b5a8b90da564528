/* The scheduler. */
#include <kernel/queue.h>
#include <kernel/sched.h>

ARCH_INLINE void make_ready(OsCore_t *core, Task_t *task)
{
    task->state = OS_READY;
    os_insert_ready(core, task, task->rank);
}

/* One swap, so that a push never retries. Until the link is written, the task points at itself. */
ARCH_INLINE void post(OsCore_t *core, Task_t *task)
{
    task->next = task;
    Task_t *older = (Task_t *)arch_swap(&core->inbox, (uintptr_t)task);
    ARCH_WRITE(task->next, older);
    arch_signal(arch_index_of(core));
}

ARCH_INLINE void wake(Task_t *task)
{
    OsCore_t *core = task->core;
    if (core == os_self->core)
        make_ready(core, task);
    else
        post(core, task);
}

ARCH_INLINE Result_t leave(uintptr_t saved)
{
    OsCore_t *core = os_self->core;
    if (core->ready != os_self) {
        if (arch_was_unmasked(saved))
            return arch_switch(core->ready);
        if (os_self != &core->handler)
            arch_signal(arch_core_index());
    }
    arch_restore(saved);
    return SUCCESS;
}

void os_make_ready(Task_t *task)
{
    make_ready(task->core, task);
}

void os_wake(Task_t *task)
{
    wake(task);
}

Result_t os_leave(uintptr_t saved)
{
    return leave(saved);
}

Result_t os_wake_and_leave(Task_t *task, uintptr_t saved)
{
    wake(task);
    return leave(saved);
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

/* It holds a task at least. */
static Task_t *empty_inbox(OsCore_t *core)
{
    Task_t *oldest = NULL, *task = (Task_t *)arch_swap(&core->inbox, 0);
    do {
        Task_t *older = ARCH_READ(task->next);
        if (OS_RARELY(older == task)) {
            arch_await_change((uintptr_t *)&task->next, (uintptr_t)task);
            older = ARCH_READ(task->next);
        }
        task->next = oldest;
        oldest = task;
        task = older;
    } while (OS_RARELY(task));
    return oldest;
}

void os_admit(OsCore_t *core)
{
    uint32_t start = arch_cycles();
    Task_t *task = OS_RARELY(core->arrivals) ? core->arrivals : empty_inbox(core);
    do {
        Task_t *newer = task->next;
        make_ready(core, task);
        task = newer;
    } while (OS_RARELY(task) && arch_cycles() - start < OS_BATCH_CYCLES);
    core->arrivals = task;
    if (OS_RARELY((uintptr_t)task | ARCH_READ(core->inbox)))
        arch_signal(arch_core_index());
}

void os_rerank(Task_t *task)
{
    unsigned rank = os_due_rank(task), old = task->rank;
    if (rank == old)
        return;
    if (task->state > OS_ON_MUTEX) {
        os_queue_rerank(task, rank);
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
