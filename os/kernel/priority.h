/* Base and ceiling priorities. <kernel/task_layout.h> defines a task's four priorities. */
#ifndef OS_KERNEL_PRIORITY_H
#define OS_KERNEL_PRIORITY_H

#include <kernel/core.h>
#include <kernel/resource.h>

ARCH_INLINE bool os_priority_is_valid(int priority)
{
    return priority >= OS_MIN_PRIORITY && priority <= OS_MAX_PRIORITY;
}

/* What the running task's `ceiling_priority` should be. It reads only what the task itself changes,
 * so interrupts need not be masked. */
ARCH_INLINE unsigned os_priority_compute_ceiling(void)
{
    unsigned ceiling = os_self->base_priority;
    for (const Resource_t *held = os_self->resources; held; held = held->next)
        ceiling = held->ceiling > ceiling ? held->ceiling : ceiling;
    return ceiling;
}

#endif
