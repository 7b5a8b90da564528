/* Condition variables.
 *
 * A task waits on one for a change in the data that a mutex guards. */
#ifndef OS_KERNEL_CONDITION_H
#define OS_KERNEL_CONDITION_H

#include <arch/mutex.h>
#include <kernel/base.h>

/* A condition variable. All zeros is one with no waiters. */
typedef struct OsCondition {
    OsQueue_t queue;
} Condition_t;

/* Defines `Condition_t condition_<name>`. */
#define OS_CREATE_CONDITION(name) \
    Condition_t condition_##name OS_ZEROED_IPC_(condition_##name) OS_ZERO_

OS_BEGIN_C_

/* Unlocks `mutex` and waits on `condition` in one step, then locks `mutex` again. Another task may
 * have had the mutex in between, so test the guarded data in a loop.
 *
 * Context: a task with interrupts unmasked. May block.
 * Faults: `not the owner` if the caller does not hold `mutex`. */
void waitCondition(Condition_t *condition, Lock_var_t *mutex);

/* Unlocks `mutex` and waits on `condition` in one step, until `time` at the latest. The caller
 * holds `mutex` again on return, whether or not the wait timed out. Test the guarded data in a
 * loop.
 *
 * Context: a task with interrupts unmasked. May block. As a try: a task.
 * Returns: `SUCCESS`, or `FAILURE` if `time` came first.
 * Faults: `not the owner` if the caller does not hold `mutex`. */
Result_t waitConditionUntil(Condition_t *condition, Lock_var_t *mutex, Time_t time);

/* Wakes the first waiter of `condition`. With no waiter it does nothing.
 *
 * Context: anywhere. Never blocks. */
void signalCondition(Condition_t *condition);

/* Wakes all waiters of `condition`. With no waiter it does nothing.
 *
 * Context: anywhere. Never blocks. */
void broadcastCondition(Condition_t *condition);

OS_END_C_

#endif
