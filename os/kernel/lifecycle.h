/* How tasks begin and end. */
#ifndef OS_KERNEL_LIFECYCLE_H
#define OS_KERNEL_LIFECYCLE_H

#include <kernel/core.h>

/* From the linker script: the pattern of a task's thread-local data. */
typedef struct {
    const void *values;
    size_t value_bytes;
    size_t bytes;
    size_t alignment;
} OsTls_t;
extern const OsTls_t os_tls;

/* Atomic: the tasks that have not ended. */
extern uintptr_t os_alive;

/* The tasks from `createTask` that have not ended, oldest first. */
extern OsLock_t os_registry;
extern Task_t *os_created, **os_created_end;

/* Fills in a task that is all zeros. With no stack's `top`, it idles. */
void os_task_init(Task_t *task, OsCore_t *core, unsigned priority, void *top, void *tls);

/* Gives a task its stack, painted so that its use can be measured. Below `limit` is its guard. */
void os_task_paint(Task_t *task, uint32_t *stack, uint32_t *limit, uint32_t *top);

/* Where every task starts. */
__attribute__((noreturn)) void os_task_main(void);

/* At the end of a task or of a job. */
ARCH_INLINE void os_check_holds_nothing(void)
{
    OS_CHECK(arch_is_unmasked() && !os_self->mutexes && !os_self->resources, OS_WRONG_CONTEXT);
}

#endif
