/* Mutexes, spinlocks and the console lock. */
#ifndef OS_ARCH_MUTEX_H
#define OS_ARCH_MUTEX_H

#include <kernel/base.h>

/* Its waiters are kept with its owner. See os/kernel/inherit.c. */
typedef struct OsMutex {
    uintptr_t owner; /* atomic: the owning task or 0, and the bits of os/kernel/inherit.h */
    OsLock_t lock;   /* lets one core at a time change its waiters */
} OsMutex_t;

typedef struct OsSpinlock {
    Task_t *owner; /* written by the lock's holder; any core reads it, to find a deadlock */
    OsLock_t lock;
} OsSpinlock_t;

/* A mutex or a spinlock. All zeros is a free lock. One that has served as a spinlock must be zeroed
 * before it serves as a mutex, and the other way round. */
typedef union OsLockVar {
    OsMutex_t mutex;
    OsSpinlock_t spinlock;
} Lock_var_t;

/* Defines `Lock_var_t mutex_<name>`, unlocked. */
#define OS_CREATE_MUTEX(name) Lock_var_t mutex_##name OS_ZEROED_IPC_(mutex_##name) OS_ZERO_

/* Defines `Lock_var_t spinlock_<name>`, unlocked. */
#define OS_CREATE_SPINLOCK(name) Lock_var_t spinlock_##name OS_ZEROED_IPC_(spinlock_##name) OS_ZERO_

OS_BEGIN_C_

/* Locks `mutex`, and waits if another task owns it. Meanwhile the owner inherits the caller's
 * priority, and so does any task that the owner waits for, on any core.
 *
 * Context: a task with interrupts unmasked. May block.
 * Faults: `deadlock` if the caller owns it already, or if the wait closes a cycle of waits that
 * have no timeout. */
void mutex_lock(Lock_var_t *mutex);

/* Locks `mutex`, and waits until `time` at the latest if another task owns it. Meanwhile the owner
 * inherits the caller's priority, as with `mutex_lock`.
 *
 * Context: a task with interrupts unmasked. May block. As a try: a task.
 * Returns: `SUCCESS`, or `FAILURE` if `time` came first.
 * Faults: `deadlock` if the caller owns it already, or if `time` is `FOREVER` and the wait closes a
 * cycle of waits that have no timeout. */
Result_t mutex_lock_until(Lock_var_t *mutex, Time_t time);

/* Unlocks `mutex`. If tasks wait for it, the first becomes its owner at once.
 *
 * Context: a task. Never blocks.
 * Faults: `not the owner` if the caller does not own it. */
void mutex_unlock(Lock_var_t *mutex);

/* Locks `spinlock`, and spins while another core holds it. Cores get it first in, first out.
 * Interrupts stay masked from a core's first lock to its last unlock, in whatever order those come.
 *
 * Context: anywhere. Never blocks.
 * Faults: `deadlock` if the caller holds it already, or if the wait closes a cycle of spinlocks. */
void spinlock_lock(Lock_var_t *spinlock);

/* Unlocks `spinlock`. The caller's last unlock restores the interrupt mask that its first lock
 * found.
 *
 * Context: anywhere. Never blocks.
 * Faults: `not the owner` if the caller does not hold it. */
void spinlock_unlock(Lock_var_t *spinlock);

/* Takes the console lock, to keep the output of several calls together. It is the one mutex that
 * `printf` and `puts` take too. Start-up code and fault hooks run alone, so there it is allowed and
 * does nothing.
 *
 * Context: a task with interrupts unmasked. May block.
 * Faults: `deadlock`, as for `mutex_lock`. */
void mutex_lock_printfx(void);

/* Releases the console lock. In start-up code and fault hooks it is allowed and does nothing.
 *
 * Context: a task. Never blocks.
 * Faults: `not the owner` if the caller does not hold it. */
void mutex_unlock_printfx(void);

/* Takes the console lock. Until the scheduler runs, that is a spinlock, which start-up code may
 * take; from then on, this call is `mutex_lock_printfx`.
 *
 * Context: a task with interrupts unmasked. May block.
 * Faults: `deadlock`, as for `mutex_lock`. */
void spinlock_lock_printfx(void);

/* Releases the console lock that `spinlock_lock_printfx` took, in start-up code too.
 *
 * Context: a task. Never blocks.
 * Faults: `not the owner` if the caller does not hold it. */
void spinlock_unlock_printfx(void);

OS_END_C_

#endif
