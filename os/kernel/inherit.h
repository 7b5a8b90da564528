/* Ownership with priority inheritance, under mutexes and resources. inherit.c has the algorithm.
 *
 * A mutex's `owner` word is 0 or the owning task. With no waiters, locking and unlocking are each
 * one atomic update of that word: the fast path. The first waiter sets OS_MUTEX_SLOW in it, which
 * makes the owner's fast unlock fail, and sends it down the slow path to hand the mutex over. */
#ifndef OS_KERNEL_INHERIT_H
#define OS_KERNEL_INHERIT_H

#include <arch/mutex.h>
#include <kernel/core.h>

/* While this bit of `owner` is set, only the holder of the inheritance lock changes the word. */
#define OS_MUTEX_SLOW ((uintptr_t)1)

/* The owner, or NULL. Any context. */
ARCH_INLINE Task_t *os_mutex_owner(const OsMutex_t *mutex)
{
    return (Task_t *)(ARCH_READ(mutex->owner) & ~OS_MUTEX_SLOW);
}

/* Faults unless the caller owns the mutex. Any context. */
ARCH_INLINE void os_mutex_check_owner(const OsMutex_t *mutex)
{
    if (OS_RARELY(os_mutex_owner(mutex) != os_self)) {
        OS_CHECK(!os_core_in_handler(), OS_WRONG_CONTEXT);
        ARCH_FAULT(OS_NOT_THE_OWNER);
    }
}

/* The fast paths, for a task, with interrupts masked or not. They may fail for no reason. They are
 * never retried: the caller takes the slow path, whose time is bounded. */

ARCH_INLINE bool os_mutex_acquire_fast(OsMutex_t *mutex)
{
    return !arch_load_reserved(&mutex->owner) &&
           arch_store_conditional(&mutex->owner, (uintptr_t)os_self);
}

ARCH_INLINE bool os_mutex_release_fast(OsMutex_t *mutex)
{
    return arch_load_reserved(&mutex->owner) == (uintptr_t)os_self &&
           arch_store_conditional(&mutex->owner, 0);
}

/* `mutex_lock_until` with a time of 0, which links no timers. */
bool os_mutex_try_lock(Lock_var_t *mutex);

/* The slow paths, for a task, with interrupts masked and no kernel lock held. Whoever comes to own
 * the mutex is raised to `ceiling`, which is 0 unless the mutex is a resource's. */

/* Makes the caller the owner, and blocks for that until `time`. Returns with `saved` restored. */
Result_t os_mutex_acquire_until(OsMutex_t *mutex, uintptr_t saved, Time_t time, unsigned ceiling);

/* The body of that, apart so that a program with no timed waits for mutexes links no timeout code.
 * For OS_WAIT_TIMED, the `when` and `expire` of the caller's timer must be set. */
typedef enum { OS_WAIT_NONE, OS_WAIT_TIMED, OS_WAIT_UNTIMED } OsWaitMode_t;
Result_t os_mutex_acquire(OsMutex_t *mutex, uintptr_t saved, OsWaitMode_t mode, unsigned ceiling);

/* Hands the caller's mutex to its first waiter, and returns that task; or frees it, and returns
 * NULL. The caller then updates its own priority, and wakes the new owner. */
Task_t *os_mutex_release(OsMutex_t *mutex, uintptr_t saved, unsigned ceiling);

/* For deadlock detection: records that the running task is about to wait, with no timeout, for the
 * end of `task`. Faults if that closes a cycle. */
void os_inherit_record_join(Task_t *task);

/* At the end of the running task, which owns nothing: removes every pointer to it that the
 * inheritance lock guards, so that its memory can be used again. */
void os_inherit_forget_task(void);

#endif
