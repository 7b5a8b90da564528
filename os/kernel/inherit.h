/* Ownership with priority inheritance: what mutexes and resources are made of. */
#ifndef OS_KERNEL_INHERIT_H
#define OS_KERNEL_INHERIT_H

#include <arch/mutex.h>
#include <kernel/core.h>

#define OS_MUTEX_SLOW ((uintptr_t)1)

ARCH_INLINE Task_t *os_owner(const OsMutex_t *mutex)
{
    return (Task_t *)(ARCH_READ(mutex->owner) & ~OS_MUTEX_SLOW);
}

ARCH_INLINE void os_check_owner(const OsMutex_t *mutex)
{
    if (OS_RARELY(os_owner(mutex) != os_self)) {
        OS_CHECK(!os_in_handler(), OS_WRONG_CONTEXT);
        ARCH_FAULT(OS_NOT_THE_OWNER);
    }
}

/* The ways with no lock, masked or not. If one fails, take the one below. */

ARCH_INLINE bool os_acquire_quickly(OsMutex_t *mutex)
{
    return !arch_reserve(&mutex->owner) && arch_commit(&mutex->owner, (uintptr_t)os_self);
}

ARCH_INLINE bool os_release_quickly(OsMutex_t *mutex)
{
    return arch_reserve(&mutex->owner) == (uintptr_t)os_self && arch_commit(&mutex->owner, 0);
}

/* Interrupts are masked for the rest. Whoever comes to own the mutex is raised to `ceiling`. */

/* Restores `saved`, which is from `os_mask_to_wait`. */
Result_t os_acquire_until(OsMutex_t *mutex, uintptr_t saved, Time_t time, unsigned ceiling);

/* The heart of that. A program whose waits for mutexes have no timeout links only this. */
typedef enum { OS_TRY, OS_WAIT_FOR_TIMER, OS_WAIT_FOR_EVER } OsPatience_t;
Result_t os_acquire(OsMutex_t *mutex, uintptr_t saved, OsPatience_t patience, unsigned ceiling);

/* Returns the heir, if any. The caller reranks itself, and then wakes the heir. */
Task_t *os_release(OsMutex_t *mutex, uintptr_t saved, unsigned ceiling);

/* Notes that the running task is about to wait, with no timeout, for the end of `task`. */
void os_await_end(Task_t *task);

/* At the end of the running task, which owns nothing: leaves no pointer to it here. */
void os_disinherit(void);

#endif
