/* The range of priorities. <kernel/task_layout.h> defines a task's four priorities. */
#ifndef OS_KERNEL_PRIORITY_H
#define OS_KERNEL_PRIORITY_H

#include <kernel/core.h>

ARCH_INLINE bool os_priority_is_valid(int priority)
{
    return priority >= OS_MIN_PRIORITY && priority <= OS_MAX_PRIORITY;
}

#endif
