/* The application's spinlocks: ticket locks that are waited for and held with interrupts masked.
 *
 * Only a core that holds one spinlock and waits for another can be part of a deadlock. Such a core
 * publishes what it waits for, and then searches for a cycle. The last core of a cycle to publish
 * sees all of it. */
#include <arch/mutex.h>
#include <kernel/lock.h>

/* Gathers the cores that wait for this one, directly or not, and finds whether it is one of them.
 * `blocked` and `to_visit` have a bit for each core. None of those cores can move, so what is read
 * of them stays true, though no lock is held. */
static bool waits_for_itself(void)
{
    uint32_t self = 1U << arch_core_index(), blocked = self;
    for (uint32_t to_visit = self, index = 0; to_visit; index = (index + 1) % OS_CORES) {
        if (!(to_visit >> index & 1))
            continue;
        to_visit &= ~(1U << index);
        const Task_t *holder = ARCH_READ(os_board_core_at(index)->spinlock_waiter);
        for (unsigned other = 0; other < OS_CORES; other++) {
            const OsCore_t *core = os_board_core_at(other);
            const OsSpinlock_t *wanted = ARCH_READ(core->awaited_spinlock);
            arch_fence();
            if (!wanted || ARCH_READ(wanted->owner) != holder)
                continue;
            arch_fence();
            /* That core may have had the spinlock since, and freed its memory. */
            if (ARCH_READ(core->awaited_spinlock) != wanted)
                continue;
            if (1U << other == self)
                return true;
            to_visit |= 1U << other & ~blocked;
            blocked |= 1U << other;
        }
    }
    return false;
}

/* Waits for a spinlock while holding others, with interrupts masked. Faults on a deadlock. */
static __attribute__((noinline)) void take_nested(OsSpinlock_t *spinlock, uintptr_t ticket)
{
    OsCore_t *core = os_self->core;
    ARCH_WRITE(core->spinlock_waiter, os_self);
    arch_fence();
    ARCH_WRITE(core->awaited_spinlock, spinlock);
    arch_fence();
    if (waits_for_itself())
        ARCH_TRAP(OS_DEADLOCK, spinlock);
    arch_await(&spinlock->lock.serving, ticket);
    ARCH_WRITE(core->awaited_spinlock, NULL);
    arch_fence();
    ARCH_WRITE(spinlock->owner, os_self);
}

void spinlock_lock(Lock_var_t *lock)
{
    OsSpinlock_t *spinlock = &lock->spinlock;
    uintptr_t saved = arch_mask();
    bool nested = os_self->spinlocks++;
    if (!nested)
        os_self->spinlocks_unmask = arch_was_unmasked(saved);
    uintptr_t ticket = os_lock_take_ticket(&spinlock->lock);
    if (OS_RARELY(!os_lock_is_granted(&spinlock->lock, ticket))) {
        if (nested) {
            take_nested(spinlock, ticket);
            return;
        }
        arch_await(&spinlock->lock.serving, ticket);
        arch_fence();
    }
    ARCH_WRITE(spinlock->owner, os_self);
}

void spinlock_unlock(Lock_var_t *lock)
{
    OsSpinlock_t *spinlock = &lock->spinlock;
    OS_CHECK(ARCH_READ(spinlock->owner) == os_self && os_self->spinlocks, OS_NOT_THE_OWNER);
    ARCH_WRITE(spinlock->owner, NULL);
    os_lock_release(&spinlock->lock, spinlock->lock.serving);
    if (!--os_self->spinlocks && os_self->spinlocks_unmask)
        arch_unmask();
}
