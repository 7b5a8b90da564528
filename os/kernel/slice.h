/* Time slices for only some tasks, as the policies of another interface have them: see slice.c. */
#ifndef OS_KERNEL_SLICE_H
#define OS_KERNEL_SLICE_H

#include <kernel/base.h>

/* From the layer, if there is one: whether this task of the caller's core takes turns. `by_default`
 * is the answer for a task with no policy. Called with interrupts masked. */
bool os_slice_applies(const Task_t *task, bool by_default) __attribute__((weak));

/* Gives the caller's core slices of `ns`, unless it has some, but by default for no task. If the
 * running task has no slice, it asks again about that. Any context. */
void os_slice_offer(Time_t ns);

/* With interrupts masked, for a task that yields to an equal without a walk through the timers:
 * `next` gets the rest of its slice. */
void os_slice_pass_on(const Task_t *next);

#endif
