/* The scheduler. sched.h explains it, and gives each call's context. */
#include <kernel/request.h>
#include <kernel/sched.h>

void os_sched_make_ready(Task_t *task)
{
    os_sched_make_ready_on(task->core, task);
}

OS_FLATTEN void os_sched_wake(Task_t *task)
{
    if (task->core == os_self->core)
        os_sched_make_ready(task);
    else
        os_sched_wake_remote_end(task, os_sched_wake_remote_begin(task));
}

Result_t os_sched_reschedule(uintptr_t saved)
{
    OsCore_t *core = os_self->core;
    if (core->ready != os_self) {
        if (arch_was_unmasked(saved))
            return arch_switch(core->ready);
        /* The application has masked interrupts. An IPI to itself preempts it as it unmasks. */
        if (os_self != &core->handler)
            os_board_send_ipi(core);
    }
    arch_restore(saved);
    return SUCCESS;
}

OS_FLATTEN Result_t os_sched_wake_and_reschedule(Task_t *task, uintptr_t saved)
{
    if (task)
        os_sched_wake(task);
    return os_sched_reschedule(saved);
}

void os_sched_wake_all_and_reschedule(Task_t *list, uintptr_t saved)
{
    OsCore_t *core = os_self->core;
    core->preempt_count++;
    while (list) {
        arch_restore(saved);
        arch_mask();
        Task_t *task = list;
        list = task->next;
        os_sched_wake(task);
    }
    core->preempt_count--;
    os_sched_reschedule(saved);
}

/* Reverses a list from `wake_list`, so that equal priorities become ready in the order of their
 * wake-ups. A task that links to itself is still being pushed, so this waits for its link. */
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

OS_FLATTEN void os_sched_drain_wakes(OsCore_t *core, Task_t *newest)
{
    Task_t *task = newest ? oldest_first(newest) : core->wake_backlog;
    uint32_t start = arch_cycles();
    do {
        Task_t *newer = task->next;
        os_sched_make_ready(task);
        task = newer;
    } while (task && arch_cycles() - start < OS_BATCH_CYCLES);
    core->wake_backlog = task;
    if (task)
        os_board_send_ipi(core);
}

void os_sched_update_priority(Task_t *task)
{
    unsigned priority = os_priority_compute_effective(task), old = task->effective_priority;
    if (priority == old)
        return;
    if (OS_RARELY(task->state > OS_ON_MUTEX)) { /* it has joined a wait queue */
        os_wait_update_priority(task);
        return;
    }
    task->effective_priority = priority;
    if (task->state == OS_READY) {
        os_sched_remove(task->core, task);
        /* A task whose priority rises goes behind its new equals, and one whose priority falls
         * before them. */
        os_sched_insert(task->core, task, priority + (priority < old));
    }
    if (task == os_self)
        os_board_set_bus_priority(priority);
}

/* The caller is the head of the ready list, as every task is that runs with interrupts unmasked. */
void yield(void)
{
    OS_CHECK(arch_was_unmasked(arch_mask()), OS_WRONG_CONTEXT);
    Task_t *self = os_self, *next = self->next;
    unsigned priority = self->effective_priority;
    if (next->effective_priority < priority) {
        arch_unmask();
        return;
    }
    Task_t *last = next;
    while (last->next->effective_priority >= priority)
        last = last->next;
    self->next = last->next;
    last->next = self;
    self->core->ready = next;
    arch_switch(next);
}
