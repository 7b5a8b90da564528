/* The kernel's locks: ticket locks, held with interrupts masked and waited for with them open. */
#ifndef OS_KERNEL_LOCK_H
#define OS_KERNEL_LOCK_H

#include <kernel/core.h>

/* Atomic: a bit for each core whose `aside` is set, so that waiters need not all read every core.
 */
extern uintptr_t os_cores_aside;

/* Interrupts are masked for all of these. */

/* The steps of `os_lock`, for a caller that must make no call unless it has to wait. */

ARCH_INLINE uintptr_t os_draw_ticket(OsLock_t *lock)
{
    return arch_fetch_add(&lock->issued, 1);
}

ARCH_INLINE bool os_is_served(const OsLock_t *lock, uintptr_t ticket)
{
    bool served = ARCH_READ(lock->serving) == ticket;
    arch_fence();
    return served;
}

/* The turns that a wait may lose to interrupts. With none left, it waits masked. */
ARCH_INLINE unsigned os_chances(uintptr_t saved)
{
    return arch_was_unmasked(saved) ? 8 : 0;
}

uintptr_t os_await_turn(OsLock_t *lock, uintptr_t ticket, unsigned chances);
uintptr_t os_draw_and_await(OsLock_t *lock, uintptr_t saved);

/* Returns the ticket to unlock with. If `saved` is unmasked, a wait for the lock lets interrupts
 * in, and higher tasks too unless the caller is pinned: so this must come first in its section. */
ARCH_INLINE uintptr_t os_lock(OsLock_t *lock, uintptr_t saved)
{
    if (!OS_FOR_SPEED)
        return os_draw_and_await(lock, saved);
    uintptr_t ticket = os_draw_ticket(lock);
    if (OS_RARELY(!os_is_served(lock, ticket)))
        return os_await_turn(lock, ticket, os_chances(saved));
    return ticket;
}

/* Takes it only if it is free. */
ARCH_INLINE bool os_try_lock(OsLock_t *lock)
{
    uintptr_t ticket = ARCH_READ(lock->serving);
    arch_fence();
    return arch_replace(&lock->issued, ticket, ticket + 1);
}

ARCH_INLINE void os_unlock(OsLock_t *lock, uintptr_t ticket)
{
    arch_fence();
    ARCH_WRITE(lock->serving, ticket + 1);
}

/* First in an interrupt that finds the core's `awaited` set, so that nobody waits for a handler. */
void os_step_aside(OsCore_t *core);

#endif
