/* C11's <threads.h>, over <pthread.h>. */
#include <errno.h>
#include <stdint.h>
#include <threads.h>

static int result_of(int error)
{
    switch (error) {
    case 0:
        return thrd_success;
    case EBUSY:
        return thrd_busy;
    case ETIMEDOUT:
        return thrd_timedout;
    default:
        return thrd_error;
    }
}

/* An `int` and a pointer are returned in the same register, so one type of function stands for the
 * other. */
int thrd_create(thrd_t *id, thrd_start_t start, void *argument)
{
    _Static_assert(sizeof(int) == sizeof(void *), "a thread's result");
    int error = pthread_create(id, NULL, (void *(*)(void *))(void (*)(void))start, argument);
    return error == EAGAIN ? thrd_nomem : result_of(error);
}

void thrd_exit(int result)
{
    pthread_exit((void *)(intptr_t)result);
}

int thrd_join(thrd_t id, int *result)
{
    void *value;
    int error = pthread_join(id, &value);
    if (!error && result)
        *result = (int)(intptr_t)value;
    return result_of(error);
}

int thrd_detach(thrd_t id)
{
    return result_of(pthread_detach(id));
}

thrd_t thrd_current(void)
{
    return pthread_self();
}

int thrd_equal(thrd_t one, thrd_t other)
{
    return one == other;
}

/* -1 would mean that a signal has come. */
int thrd_sleep(const struct timespec *duration, struct timespec *left)
{
    return clock_nanosleep(CLOCK_MONOTONIC, 0, duration, left) ? -2 : 0;
}

void thrd_yield(void)
{
    sched_yield();
}

int mtx_init(mtx_t *mutex, int type)
{
    if (type & ~(mtx_recursive | mtx_timed))
        return thrd_error;
    pthread_mutexattr_t attributes = {.type_ = type & mtx_recursive ? PTHREAD_MUTEX_RECURSIVE
                                                                    : PTHREAD_MUTEX_NORMAL};
    return result_of(pthread_mutex_init(mutex, &attributes));
}

void mtx_destroy(mtx_t *mutex)
{
    pthread_mutex_destroy(mutex);
}

int mtx_lock(mtx_t *mutex)
{
    return result_of(pthread_mutex_lock(mutex));
}

int mtx_trylock(mtx_t *mutex)
{
    return result_of(pthread_mutex_trylock(mutex));
}

int mtx_timedlock(mtx_t *mutex, const struct timespec *when)
{
    return result_of(pthread_mutex_timedlock(mutex, when));
}

int mtx_unlock(mtx_t *mutex)
{
    return result_of(pthread_mutex_unlock(mutex));
}

int cnd_init(cnd_t *condition)
{
    return result_of(pthread_cond_init(condition, NULL));
}

void cnd_destroy(cnd_t *condition)
{
    pthread_cond_destroy(condition);
}

int cnd_wait(cnd_t *condition, mtx_t *mutex)
{
    return result_of(pthread_cond_wait(condition, mutex));
}

int cnd_timedwait(cnd_t *condition, mtx_t *mutex, const struct timespec *when)
{
    return result_of(pthread_cond_timedwait(condition, mutex, when));
}

int cnd_signal(cnd_t *condition)
{
    return result_of(pthread_cond_signal(condition));
}

int cnd_broadcast(cnd_t *condition)
{
    return result_of(pthread_cond_broadcast(condition));
}

int tss_create(tss_t *key, tss_dtor_t destructor)
{
    return result_of(pthread_key_create(key, destructor));
}

void tss_delete(tss_t key)
{
    pthread_key_delete(key);
}

void *tss_get(tss_t key)
{
    return pthread_getspecific(key);
}

int tss_set(tss_t key, void *value)
{
    return result_of(pthread_setspecific(key, value));
}

void call_once(once_flag *once, void (*run)(void))
{
    pthread_once(once, run);
}
