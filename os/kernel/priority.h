/* A task's own priority. */
#ifndef OS_KERNEL_PRIORITY_H
#define OS_KERNEL_PRIORITY_H

#include <kernel/core.h>
#include <kernel/resource.h>

ARCH_INLINE bool os_is_priority(int priority)
{
    return priority >= OS_MIN_PRIORITY && priority <= OS_MAX_PRIORITY;
}

/* The running task's priority, or the highest ceiling of its resources. */
ARCH_INLINE unsigned os_own_rank(void)
{
    unsigned own = os_self->priority;
    for (const Resource_t *held = os_self->resources; held; held = held->next)
        own = held->ceiling > own ? held->ceiling : own;
    return own;
}

#endif
