/* The kernel's locks. They are ticket locks: a core takes the next number from `issued`, and has
 * the lock once `serving` reaches that number. So cores get it first in, first out.
 *
 * A lock is held with interrupts masked, and a core holds at most one. A task waits for one with
 * interrupts unmasked; lock.c explains how. All calls here are made with interrupts masked. */
#ifndef OS_KERNEL_LOCK_H
#define OS_KERNEL_LOCK_H

#include <kernel/core.h>

/* Atomic: a bit for each core whose `paused_lock` is set. While it is 0, a waiter need not read the
 * other cores' state. */
extern uintptr_t os_lock_paused_cores;

/* The tickets that one wait may lose to interrupts, before it goes on with them masked. */
enum { OS_LOCK_RETRIES = 8 };

/* Added to the `retries` of `os_lock_wait`, by a task that has the lock and has changed nothing
 * under it yet: it takes pending interrupts, as a waiter does. If there is one, it queues anew. */
enum { OS_LOCK_WINDOW = 16 };

/* The steps of `os_lock_acquire`, for a caller that stays a leaf function unless it has to wait. */

ARCH_INLINE uintptr_t os_lock_take_ticket(OsLock_t *lock)
{
    return arch_fetch_add(&lock->issued, 1);
}

ARCH_INLINE bool os_lock_is_granted(const OsLock_t *lock, uintptr_t ticket)
{
    bool served = ARCH_READ(lock->serving) == ticket;
    arch_fence();
    return served;
}

/* The `retries` for `os_lock_wait`: none for a caller that had interrupts masked already. */
ARCH_INLINE unsigned os_lock_allowed_retries(uintptr_t saved)
{
    return arch_was_unmasked(saved) ? OS_LOCK_RETRIES : 0;
}

/* Waits until the lock is granted. Returns the ticket that has it, which need not be `ticket`. */
uintptr_t os_lock_wait(OsLock_t *lock, uintptr_t ticket, unsigned retries);
/* `os_lock_acquire`, out of line. */
uintptr_t os_lock_acquire_slow(OsLock_t *lock, uintptr_t saved);

/* Returns the ticket to release it with; while the lock is held, that is also its `serving`. If
 * `saved` is unmasked, a wait takes interrupts, and lets higher tasks run too unless the caller has
 * disabled preemption. So this must come first in its masked section. */
ARCH_INLINE uintptr_t os_lock_acquire(OsLock_t *lock, uintptr_t saved)
{
    if (!OS_FOR_SPEED)
        return os_lock_acquire_slow(lock, saved);
    uintptr_t ticket = os_lock_take_ticket(lock);
    if (OS_RARELY(!os_lock_is_granted(lock, ticket)))
        return os_lock_wait(lock, ticket, os_lock_allowed_retries(saved));
    return ticket;
}

/* Acquires the lock only if it is free, and never waits. */
ARCH_INLINE bool os_lock_try_acquire(OsLock_t *lock)
{
    uintptr_t ticket = ARCH_READ(lock->serving);
    arch_fence();
    return arch_compare_and_swap(&lock->issued, ticket, ticket + 1);
}

ARCH_INLINE void os_lock_release(OsLock_t *lock, uintptr_t ticket)
{
    arch_fence();
    ARCH_WRITE(lock->serving, ticket + 1);
    os_board_notify_waiters();
}

/* The port calls this first in an interrupt that finds the core's `awaited_lock` set, so that no
 * other core waits for the handler. */
void os_lock_pause_wait(OsCore_t *core);

#endif
