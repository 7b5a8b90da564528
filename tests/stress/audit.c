/* Stops the world, to check what only holds of all cores together. */
#include "stress.h"
#include <kernel/lifecycle.h>
#include <kernel/task_control.h>

/* Counts of audits, and of the cores that have stood still for them. */
static uintptr_t begun, ended, stopped;

void stand_still(void)
{
    static uintptr_t attended[OS_CORES];
    uintptr_t number = ARCH_READ(begun), *last = &attended[arch_core_index()];
    if (number == *last || number == ARCH_READ(ended))
        return;
    *last = number;
    arch_fetch_add(&stopped, 1);
    os_board_notify_waiters();
    arch_await(&ended, number);
    arch_fence();
}

void audit(void)
{
    static World_t world;
    uint32_t saved = enterCritical();
    uintptr_t number = arch_fetch_add(&begun, 1) + 1;
    for (int core = 1; core <= OS_CORES; core++) {
        if (core != getCoreId())
            raiseInterrupt(core);
    }
    arch_await(&stopped, number * (OS_CORES - 1));
    arch_fence();

    world.task_count = world.mutex_count = 0;
    for (const OsDeclaredTask_t *row = os_tasks_start; row < os_tasks_end; row++)
        world.tasks[world.task_count++] = row->task;
    for (const Task_t *task = os_created; task; task = task->next_created)
        world.tasks[world.task_count++] = task;
    world.has_crowd = false;
    for (size_t index = 0; index < world.task_count; index++)
        world.has_crowd |= os_control_of(world.tasks[index])->has_borrowed;
    list_locks(&world);
    list_signals(&world);
    list_mailboxes(&world);
    list_objects(&world);
    check_world(&world);

    arch_fetch_add(&ended, 1);
    os_board_notify_waiters();
    exitCritical(saved);
}
