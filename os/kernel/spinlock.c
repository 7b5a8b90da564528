/* The application's spinlocks. */
#include <arch/mutex.h>
#include <kernel/lock.h>

/* Gathers the cores that wait for this one, directly or not, and finds whether it is one of them.
 * None of those can move, so what is read of them stays true, though no lock is held. */
static bool waits_for_itself(void)
{
    uint32_t own = 1U << arch_core_index(), held_up = own;
    for (uint32_t to_visit = own, index = 0; to_visit; index = (index + 1) % OS_CORES) {
        if (!(to_visit >> index & 1))
            continue;
        to_visit &= ~(1U << index);
        const Task_t *holder = ARCH_READ(arch_core_at(index)->spinner);
        for (unsigned other = 0; other < OS_CORES; other++) {
            const OsCore_t *core = arch_core_at(other);
            const OsSpinlock_t *wanted = ARCH_READ(core->spinning);
            arch_fence();
            if (!wanted || ARCH_READ(wanted->owner) != holder)
                continue;
            arch_fence();
            if (ARCH_READ(core->spinning) != wanted) /* it has had the lock, and freed its memory */
                continue;
            if (1U << other == own)
                return true;
            to_visit |= 1U << other & ~held_up;
            held_up |= 1U << other;
        }
    }
    return false;
}

/* Each core of a cycle says what it waits for before it looks, so the last one sees it all. */
static __attribute__((noinline)) void take_nested(OsSpinlock_t *spinlock, uintptr_t ticket)
{
    OsCore_t *core = os_self->core;
    ARCH_WRITE(core->spinner, os_self);
    arch_fence();
    ARCH_WRITE(core->spinning, spinlock);
    arch_fence();
    if (waits_for_itself())
        ARCH_TRAP(OS_DEADLOCK, spinlock);
    arch_await(&spinlock->lock.serving, ticket);
    ARCH_WRITE(core->spinning, NULL);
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
    uintptr_t ticket = os_draw_ticket(&spinlock->lock);
    if (OS_RARELY(!os_is_served(&spinlock->lock, ticket))) {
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
    os_unlock(&spinlock->lock, spinlock->lock.serving);
    if (!--os_self->spinlocks && os_self->spinlocks_unmask)
        arch_unmask();
}
