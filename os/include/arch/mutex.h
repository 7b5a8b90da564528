/* Mutexes, spinlocks and the console lock. */
#ifndef OS_ARCH_MUTEX_H
#define OS_ARCH_MUTEX_H

#include <kernel/base.h>

typedef struct OsMutex {
    uintptr_t owner;      /* a task, and the slow bit; while that is set, the inheritance lock */
    Task_t *first;        /* the inheritance lock: the waiters */
    struct OsMutex *next; /* the inheritance lock: the owner's other mutexes that have waiters */
} OsMutex_t;

typedef struct OsSpinlock {
    Task_t *owner;
    OsLock_t lock;
} OsSpinlock_t;

/* A mutex or a spinlock, and the same one until it is zeroed again. All zeros is a free one. */
typedef union OsLockVar {
    OsMutex_t mutex;
    OsSpinlock_t spinlock;
} Lock_var_t;

/* Define `mutex_<name>` and `spinlock_<name>`. */
#define OS_CREATE_MUTEX(name)    Lock_var_t mutex_##name OS_ZEROED_IPC_(mutex_##name) OS_ZERO_
#define OS_CREATE_SPINLOCK(name) Lock_var_t spinlock_##name OS_ZEROED_IPC_(spinlock_##name) OS_ZERO_

OS_BEGIN_C_

/* Tasks. Block. A waiter lends its priority to the owner, and through it to whoever that waits for,
 * on any core. Relocking, and closing a cycle of waits that have no timeout, is a `deadlock`. */
void mutex_lock(Lock_var_t *mutex);
Result_t mutex_lock_until(Lock_var_t *mutex, Time_t time);

/* Hands the mutex to the first waiter. Tasks. Anyone but the owner is `not the owner`. */
void mutex_unlock(Lock_var_t *mutex);

/* First in, first out. Interrupts stay masked from the first lock to the last unlock, in whatever
 * order those come. Anywhere. Relocking, and closing a cycle of waits, is a `deadlock`; a
 * stranger's unlock is `not the owner`. */
void spinlock_lock(Lock_var_t *spinlock);
void spinlock_unlock(Lock_var_t *spinlock);

/* The console lock: the one mutex that `printf` and `puts` take too. Start-up code and fault hooks
 * run alone, so there these do nothing. */
void mutex_lock_printfx(void);
void mutex_unlock_printfx(void);

/* A spinlock until the scheduler runs, and from then on the pair above. */
void spinlock_lock_printfx(void);
void spinlock_unlock_printfx(void);

OS_END_C_

#endif
