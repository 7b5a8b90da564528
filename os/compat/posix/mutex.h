/* A POSIX mutex, as condition.c needs to know it. */
#ifndef OS_POSIX_MUTEX_H
#define OS_POSIX_MUTEX_H

#include <compat/posix/wait.h>
#include <kernel/inherit.h>

/* Its `health`. All but the first are of a robust mutex. */
enum { OS_NOT_ROBUST, OS_CONSISTENT, OS_OWNER_DIED, OS_NOT_RECOVERABLE };

/* All zeros is a free one of the default type. Only its owner uses the last fields. */
typedef struct OsPosixMutex {
    union {
        Lock_var_t lock;
        Resource_t resource; /* only with PTHREAD_PRIO_PROTECT is its `ceiling` above 0 */
    };
    uint32_t relocks;          /* of a recursive one */
    struct OsPosixMutex *next; /* in the owner's `robust` */
    uint8_t type, health;
} __attribute__((may_alias)) OsPosixMutex_t;

OS_FITS(OsPosixMutex_t, pthread_mutex_t);
_Static_assert(offsetof(OsPosixMutex_t, type) == offsetof(pthread_mutex_t, type_), "initialisers");

bool os_posix_mutex_is_own(const OsPosixMutex_t *mutex);

/* The step before a robust mutex is given up. */
void os_robust_disown(OsPosixMutex_t *mutex);

#endif
