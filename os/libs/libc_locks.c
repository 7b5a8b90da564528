/* The C library's locks, which guard its heap, its environment and its time zone. They are
 * recursive mutexes, so `malloc` can be preempted and lends priority like any other lock. */
#include <kernel/inherit.h>
#include <stdlib.h>
#include <sys/lock.h>

#define WEAK __attribute__((weak))

struct __lock {
    Lock_var_t mutex;
    uint32_t depth; /* the owner's */
};

WEAK struct __lock __lock___libc_recursive_mutex;

/* Inline, so that a program which only waits links no timeouts. */
ARCH_INLINE int acquire(_LOCK_T lock, bool waits)
{
    if (os_core_runs_alone())
        return true;
    if (os_mutex_owner(&lock->mutex.mutex) != os_self) {
        if (waits)
            mutex_lock(&lock->mutex);
        else if (!os_mutex_try_lock(&lock->mutex))
            return false;
    }
    lock->depth++;
    return true;
}

WEAK void __retarget_lock_acquire_recursive(_LOCK_T lock)
{
    acquire(lock, true);
}

WEAK int __retarget_lock_try_acquire_recursive(_LOCK_T lock)
{
    return acquire(lock, false);
}

WEAK void __retarget_lock_release_recursive(_LOCK_T lock)
{
    if (!os_core_runs_alone() && !--lock->depth)
        mutex_unlock(&lock->mutex);
}

/* With no memory left, the library's own lock serves as well. */
WEAK void __retarget_lock_init_recursive(_LOCK_T *lock)
{
    _LOCK_T fresh = calloc(1, sizeof *fresh);
    *lock = fresh ? fresh : &__lock___libc_recursive_mutex;
}

WEAK void __retarget_lock_close_recursive(_LOCK_T lock)
{
    if (lock != &__lock___libc_recursive_mutex)
        free(lock);
}

#define PLAIN(name) __attribute__((alias("__retarget_lock_" #name "_recursive")))
WEAK void __retarget_lock_init(_LOCK_T *lock) PLAIN(init);
WEAK void __retarget_lock_close(_LOCK_T lock) PLAIN(close);
WEAK void __retarget_lock_acquire(_LOCK_T lock) PLAIN(acquire);
WEAK int __retarget_lock_try_acquire(_LOCK_T lock) PLAIN(try_acquire);
WEAK void __retarget_lock_release(_LOCK_T lock) PLAIN(release);
