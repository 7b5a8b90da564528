/* Moving a task to another core.
 *
 * The kernel takes a task's core to be fixed for as long as one of its calls lasts, and while the
 * task owns a mutex. So a task only ever moves itself, between calls, when it owns none. Its stack
 * and its Task_t stay where they are. */
#ifndef OS_COMPAT_COMMON_MOVE_SELF_H
#define OS_COMPAT_COMMON_MOVE_SELF_H

#include <kernel/core.h>

/* Whether the caller is a task that may move now. Any context. */
ARCH_INLINE bool os_move_is_possible(void)
{
    const Task_t *self = os_self;
    return arch_is_unmasked() && !self->mutexes && !self->core->preempt_count && !self->periodic;
}

/* For such a task: returns on the core with this index, from 0, where it is behind its equals. */
void os_move_to(unsigned index);

#endif
