/* Control of other tasks, and of a core's scheduler. */
#ifndef OS_KERNEL_CONTROL_H
#define OS_KERNEL_CONTROL_H

#include <kernel/base.h>

OS_BEGIN_C_

/* Keeps every other task off the caller's core until `unlockScheduler`. Handlers still run, and
 * other cores are not affected. Locks nest. Meanwhile `yield` does nothing, and the timeouts of
 * this core's tasks wait.
 *
 * The caller must not block, and so should not print: the console has a mutex. A call that would
 * have to wait is a `wrong context` fault, and so is the end of the task or of its job.
 *
 * Context: a task. Never blocks. */
void lockScheduler(void);

/* Undoes one `lockScheduler`. After the last, any higher task that has become ready runs at once.
 *
 * Context: a task. Never blocks.
 * Faults: `not the owner` if the scheduler is not locked. */
void unlockScheduler(void);

/* Makes ready tasks of equal priority on the caller's core take turns of `ns` each. With 0, as at
 * the start, each runs until it blocks or yields. A slice is at least 1,000 cycles long.
 *
 * A slice runs only while an equal task is ready, and not while a higher one has the core. So it
 * never interrupts a higher task, or one that has its priority to itself. One that ends under
 * `lockScheduler` ends at the unlock. A task that holds a resource takes turns at the ceiling.
 *
 * Context: anywhere. Never blocks. */
void setTimeSlice(Time_t ns);

OS_END_C_

#endif
