/* POSIX spin locks, which are mutexes. A thread that spun could keep a holder of its own core from
 * ever running, and the kernel's spinlocks mask interrupts, which their holders would not expect.
 */
#include <errno.h>
#include <pthread.h>

int pthread_spin_init(pthread_spinlock_t *spin, int sharing)
{
    if (sharing != PTHREAD_PROCESS_PRIVATE && sharing != PTHREAD_PROCESS_SHARED)
        return EINVAL;
    return pthread_mutex_init(&spin->mutex_,
                              &(pthread_mutexattr_t){.type_ = PTHREAD_MUTEX_ERRORCHECK});
}

int pthread_spin_destroy(pthread_spinlock_t *spin)
{
    return pthread_mutex_destroy(&spin->mutex_);
}

int pthread_spin_lock(pthread_spinlock_t *spin)
{
    return pthread_mutex_lock(&spin->mutex_);
}

int pthread_spin_trylock(pthread_spinlock_t *spin)
{
    return pthread_mutex_trylock(&spin->mutex_);
}

int pthread_spin_unlock(pthread_spinlock_t *spin)
{
    return pthread_mutex_unlock(&spin->mutex_);
}
