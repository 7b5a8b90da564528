/* `pthread_once`. Later callers wait on a mutex, and so lend their priority to the first. */
#include <pthread.h>
#include <stdbool.h>

static void unlock(void *mutex)
{
    pthread_mutex_unlock(mutex);
}

/* If `run` is cancelled, the next caller runs it again. */
int pthread_once(pthread_once_t *once, void (*run)(void))
{
    if (__atomic_load_n(&once->is_done_, __ATOMIC_ACQUIRE))
        return 0;
    pthread_mutex_lock(&once->mutex_);
    pthread_cleanup_push(unlock, &once->mutex_);
    if (!once->is_done_) {
        run();
        __atomic_store_n(&once->is_done_, true, __ATOMIC_RELEASE);
    }
    pthread_cleanup_pop(true);
    return 0;
}
