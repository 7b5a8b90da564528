/* The application's spinlocks. */
#include <arch/mutex.h>
#include <kernel/core.h>

void spinlock_lock(Lock_var_t *lock)
{
    OsSpinlock_t *spinlock = &lock->spinlock;
    uintptr_t saved = arch_mask();
    if (!os_self->spinlocks++)
        os_self->spinlocks_unmask = arch_was_unmasked(saved);
    else if (ARCH_READ(spinlock->owner) == os_self)
        ARCH_TRAP(OS_DEADLOCK, lock);
    os_lock(&spinlock->lock);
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
