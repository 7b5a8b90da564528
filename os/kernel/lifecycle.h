/* How tasks begin and end, whether they are declared or created at run time. */
#ifndef OS_KERNEL_LIFECYCLE_H
#define OS_KERNEL_LIFECYCLE_H

#include <kernel/core.h>
#include <kernel/optional.h>
#include <kernel/run.h>

/* From the linker script: the initial image of a task's thread-local data. */
typedef struct {
    const void *values;
    size_t value_bytes;
    size_t bytes;
    size_t alignment;
} OsTls_t;
extern const OsTls_t os_tls;

/* Atomic: the number of tasks that have not ended. The run ends with the last. */
extern uintptr_t os_live_tasks;

/* The registry: the tasks from `createTask` that have not ended, oldest first. This lock guards
 * it. */
extern OsLock_t os_registry_lock;
extern Task_t *os_created, **os_created_end;

/* Fills in a task that is all zeros and that no other core knows yet. With no stack `top`, it is an
 * idle task. */
void os_task_init(Task_t *task, OsCore_t *core, unsigned priority, void *top, void *tls);

/* Gives such a task its stack, painted so that its use can be measured. Below `limit` is its
 * guard. */
void os_task_paint(Task_t *task, uint32_t *stack, uint32_t *limit, uint32_t *top);

/* Whether this seems to be a task, ended or not. Its memory may hold anything. */
ARCH_INLINE bool os_task_was_started(const Task_t *task)
{
    unsigned index = os_board_index_of(task->core);
    return index < OS_CORES && task->core == os_board_core_at(index);
}

/* Where every task starts, with interrupts unmasked: runs its entry, and then ends it. It never
 * returns. */
void os_task_main(void);

/* At the end of a task or of a job: faults if it holds a lock or has interrupts masked. */
ARCH_INLINE void os_task_check_holds_nothing(void)
{
    OS_CHECK(arch_is_unmasked() && !os_self->mutexes, OS_WRONG_CONTEXT);
}

/* The first steps of the running task's end. The run ends here if it is the last. */
ARCH_INLINE void os_task_wind_up(void)
{
    if (OS_IS_LINKED(task_end))
        os_optional_task_end();
    os_task_check_holds_nothing();
    if (arch_fetch_add(&os_live_tasks, -1) == 1)
        os_exit(0);
}

/* The last step, as the handler pseudo-task, in a program that creates or joins tasks: marks the
 * task as ended, and wakes its joiners. Its memory is then no longer the kernel's. */
void os_task_reap(Task_t *task);

#endif
