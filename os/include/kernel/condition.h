/* Conditions, which make a monitor of a mutex. All zeros is a condition with no waiters. */
#ifndef OS_KERNEL_CONDITION_H
#define OS_KERNEL_CONDITION_H

#include <arch/mutex.h>
#include <kernel/base.h>

typedef struct OsCondition {
    OsQueue_t queue;
} Condition_t;

/* Defines `condition_<name>`. */
#define OS_CREATE_CONDITION(name) \
    Condition_t condition_##name OS_ZEROED_IPC_(condition_##name) OS_ZERO_

OS_BEGIN_C_

/* Unlock the mutex and wait, in one step, then lock it again whether or not the time ran out.
 * Another task may have had the mutex in between, so test in a loop. Block. A caller that does not
 * hold the mutex is `not the owner`. */
void waitCondition(Condition_t *condition, Lock_var_t *mutex);
Result_t waitConditionUntil(Condition_t *condition, Lock_var_t *mutex, Time_t time);

/* Wake the first waiter, or all. With no waiter they do nothing. Anywhere. */
void signalCondition(Condition_t *condition);
void broadcastCondition(Condition_t *condition);

OS_END_C_

#endif
