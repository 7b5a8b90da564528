/* Moving a task to another core.
 *
 * The kernel never moves one, and its code keeps a task's core in registers. So a move is safe only
 * while no such code is on the task's stack, which the caller must know. It is so for a task that
 * has not begun, one that was preempted in the application's own code, one that has suspended
 * itself, and one whose sleep or wait in a queue is just over.
 *
 * The task travels as if it were suspended. Its core changes under the lock that every call of task
 * control takes. The new core is then made to look at it, and resumes it unless it is to stay so.
 *
 * The caller is another task of the same core, which has locked the scheduler. */
#ifndef OS_COMPAT_COMMON_MOVE_H
#define OS_COMPAT_COMMON_MOVE_H

#include <kernel/core.h>

/* Whether a ready or suspended task was preempted in the application's own code. */
bool os_move_is_in_application(const Task_t *task);

/* Hands a ready or suspended task to the core with this index. Returns false, and does nothing,
 * while it holds a mutex or its core has work for it. */
bool os_move_task(Task_t *task, unsigned core);

#endif
