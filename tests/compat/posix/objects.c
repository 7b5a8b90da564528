/* Mutexes, conditions, semaphores, read-write locks, spin locks, barriers and `pthread_once`, in a
 * program that cancels no thread. Returning from `main` ends the run, whoever still waits.
 *
 * run: exit=3 */
#include "check.h"

static pthread_mutex_t mutex, early = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
static pthread_cond_t condition = PTHREAD_COND_INITIALIZER;
static pthread_rwlock_t rwlock = PTHREAD_RWLOCK_INITIALIZER;
static pthread_once_t once = PTHREAD_ONCE_INIT, early_once = PTHREAD_ONCE_INIT;
static pthread_barrier_t barrier;
static pthread_spinlock_t spin;
static pthread_t early_thread;
static sem_t gate;
static int calls;

static void count_slowly(void)
{
    int before = calls;
    burnFor(MOMENT / 2);
    calls = before + 1;
}

static void *try_early(void *unused)
{
    (void)unused;
    return POINTER(pthread_mutex_trylock(&early));
}

/* Start-up code counts as `main`. */
__attribute__((constructor)) static void construct(void)
{
    OK(sem_init(&gate, 0, 1));
    OK(sem_wait(&gate));
    OK(pthread_mutex_lock(&mutex));
    OK(pthread_mutex_unlock(&mutex));
    OK(pthread_mutex_lock(&early));
    OK(pthread_mutex_lock(&early));
    OK(pthread_rwlock_wrlock(&rwlock));
    OK(pthread_rwlock_unlock(&rwlock));
    OK(pthread_once(&early_once, count_slowly));
    OK(pthread_create(&early_thread, NULL, try_early, NULL));
}

static void init_mutex(int type, int ceiling, int robustness)
{
    pthread_mutexattr_t it;
    int protocol = ceiling ? PTHREAD_PRIO_PROTECT : PTHREAD_PRIO_INHERIT, value;
    OK(pthread_mutexattr_init(&it));
    assert(!pthread_mutexattr_settype(&it, type) && pthread_mutexattr_settype(&it, 3) == EINVAL);
    assert(!pthread_mutexattr_gettype(&it, &value) && value == type);
    OK(pthread_mutexattr_setprotocol(&it, protocol));
    assert(!pthread_mutexattr_getprotocol(&it, &value) && value == protocol);
    assert(pthread_mutexattr_setprioceiling(&it, ceiling) == (ceiling ? 0 : EINVAL));
    assert(!pthread_mutexattr_getprioceiling(&it, &value) && value == (ceiling ? ceiling : 252));
    OK(pthread_mutexattr_setrobust(&it, robustness));
    assert(!pthread_mutexattr_getrobust(&it, &value) && value == robustness);
    OK(pthread_mutexattr_setpshared(&it, PTHREAD_PROCESS_SHARED));
    assert(!pthread_mutexattr_getpshared(&it, &value) && value == PTHREAD_PROCESS_SHARED);
    OK(pthread_mutex_init(&mutex, &it));
    OK(pthread_mutexattr_destroy(&it));
}

static void *fail_to_lock(void *unused)
{
    assert(pthread_mutex_trylock(&mutex) == EBUSY && pthread_mutex_unlock(&mutex) == EPERM);
    assert(pthread_cond_wait(&condition, &mutex) == EPERM);
    assert(pthread_mutex_timedlock(&mutex, &invalid) == EINVAL);
    assert(pthread_mutex_timedlock(&mutex, &long_ago) == ETIMEDOUT);
    TIMES_OUT(pthread_mutex_clocklock(&mutex, CLOCK_MONOTONIC, soon()), ETIMEDOUT);
    return unused;
}

/* Returns its priority as the owner, or the error. */
static void *lock_and_unlock(void *unused)
{
    (void)unused;
    int error = pthread_mutex_lock(&mutex), priority = getPriority();
    if (!error)
        OK(pthread_mutex_unlock(&mutex));
    return POINTER(error ? -error : priority - 1);
}

static void *lock_and_end(void *unused)
{
    OK(pthread_mutex_lock(&mutex));
    OK(sem_wait(&gate));
    return unused;
}

static void mutexes(void)
{
    assert(joined(early_thread) == EBUSY && calls == 1);
    assert(!pthread_mutex_unlock(&early) && !pthread_mutex_unlock(&early));
    assert(pthread_mutex_unlock(&early) == EPERM);

    for (int type = PTHREAD_MUTEX_NORMAL; type <= PTHREAD_MUTEX_ERRORCHECK; type++) {
        init_mutex(type, 0, PTHREAD_MUTEX_STALLED);
        OK(pthread_mutex_timedlock(&mutex, &long_ago));
        if (type == PTHREAD_MUTEX_RECURSIVE) {
            assert(!pthread_mutex_trylock(&mutex) && !pthread_mutex_unlock(&mutex));
        } else {
            assert(pthread_mutex_trylock(&mutex) == EBUSY);
            if (type == PTHREAD_MUTEX_NORMAL)
                TIMES_OUT(pthread_mutex_timedlock(&mutex, soon()), ETIMEDOUT);
            else
                assert(pthread_mutex_lock(&mutex) == EDEADLK);
        }
        joined(started(type, 3, fail_to_lock, 0));
        pthread_t id = started(1, 7, lock_and_unlock, 0);
        assert(getPriority() == 8 && pthread_mutex_destroy(&mutex) == EBUSY);
        OK(pthread_mutex_unlock(&mutex));
        assert(getPriority() == 1 && joined(id) == 7 && !pthread_mutex_destroy(&mutex));
    }

    int ceiling;
    assert(pthread_mutex_getprioceiling(&mutex, &ceiling) == EINVAL);
    init_mutex(PTHREAD_MUTEX_NORMAL, 20, PTHREAD_MUTEX_STALLED);
    assert(joined(started(1, 21, lock_and_unlock, 0)) == -EINVAL);
    assert(!pthread_mutex_setprioceiling(&mutex, 30, &ceiling) && ceiling == 20);
    assert(!pthread_mutex_trylock(&mutex) && getPriority() == 31);
    pthread_t id = started(1, 21, lock_and_unlock, 0);
    assert(!pthread_mutex_setprioceiling(&mutex, 40, NULL) && getPriority() == 41);
    assert(!pthread_mutex_unlock(&mutex) && getPriority() == 1 && joined(id) == 40);
    assert(!pthread_mutex_getprioceiling(&mutex, &ceiling) && ceiling == 40);
}

/* A mutex whose owner has ended stays locked, unless it is robust. */
static void owners_that_end(void)
{
    init_mutex(PTHREAD_MUTEX_NORMAL, 0, PTHREAD_MUTEX_STALLED);
    OK(sem_post(&gate));
    joined(started(1, 0, lock_and_end, 0));
    joined(started(1, 9, fail_to_lock, 0));

    init_mutex(PTHREAD_MUTEX_NORMAL, 0, PTHREAD_MUTEX_ROBUST);
    for (int mends = 1; mends >= 0; mends--) {
        pthread_t id = started(1, 0, lock_and_end, 0);
        OK(sem_post(&gate));
        assert(pthread_mutex_lock(&mutex) == EOWNERDEAD);
        if (mends)
            assert(!pthread_mutex_consistent(&mutex) && pthread_mutex_consistent(&mutex) == EINVAL);
        OK(pthread_mutex_unlock(&mutex));
        joined(id);
    }
    assert(joined(started(1, 0, lock_and_unlock, 0)) == -ENOTRECOVERABLE);
    assert(pthread_mutex_trylock(&mutex) == ENOTRECOVERABLE);
}

static void *await_signal(void *letter)
{
    assert(!pthread_mutex_lock(&mutex) && !pthread_mutex_lock(&mutex));
    int priority = getPriority();
    OK(NUMBER(letter) & 1 ? pthread_cond_wait(&condition, &mutex)
                          : pthread_cond_timedwait(&condition, &mutex, &far_off));
    step(NUMBER(letter));
    assert(getPriority() >= priority);
    assert(!pthread_mutex_unlock(&mutex) && !pthread_mutex_unlock(&mutex));
    return NULL;
}

static void conditions(void)
{
    for (int ceiling = 0; ceiling <= 30; ceiling += 30) {
        pthread_condattr_t it;
        clockid_t wanted = ceiling ? CLOCK_MONOTONIC : CLOCK_REALTIME, got;
        int sharing;
        OK(pthread_condattr_init(&it));
        assert(pthread_condattr_setclock(&it, 99) == EINVAL);
        assert(!pthread_condattr_setclock(&it, wanted) && !pthread_condattr_getclock(&it, &got));
        assert(!pthread_condattr_setpshared(&it, 1) && !pthread_condattr_getpshared(&it, &sharing));
        assert(got == wanted && sharing == 1);
        assert(!pthread_cond_init(&condition, &it) && !pthread_condattr_destroy(&it));
        init_mutex(PTHREAD_MUTEX_RECURSIVE, ceiling, ceiling != 0);

        OK(pthread_cond_signal(&condition));
        OK(pthread_mutex_lock(&mutex));
        TIMES_OUT(pthread_cond_timedwait(&condition, &mutex, soon()), ETIMEDOUT);
        assert(pthread_cond_clockwait(&condition, &mutex, got, &long_ago) == ETIMEDOUT);
        assert(pthread_cond_timedwait(&condition, &mutex, &invalid) == EINVAL);
        assert(getPriority() == ceiling + 1 && !pthread_mutex_unlock(&mutex) && getPriority() == 1);

        pthread_t ids[] = {started(1, 3, await_signal, 'c'), started(2, 5, await_signal, 'a'),
                           started(1, 5, await_signal, 'b'), started(1, 2, await_signal, 'd')};
        assert(pthread_cond_destroy(&condition) == EBUSY);
        OK(pthread_cond_signal(&condition));
        assert(steps_soon_were("a"));
        OK(pthread_mutex_lock(&mutex));
        OK(pthread_cond_broadcast(&condition));
        OK(pthread_cond_destroy(&condition));
        memset(&condition, 0xEE, sizeof condition);
        sleepFor(MOMENT);
        OK(pthread_mutex_unlock(&mutex));
        for (int each = 0; each < 4; each++)
            joined(ids[each]);
        assert(steps_were("bcd"));
    }
}

static void *await_count(void *letter)
{
    OK(sem_clockwait(&gate, CLOCK_MONOTONIC, &far_off));
    step(NUMBER(letter));
    return NULL;
}

static void semaphores(void)
{
    sem_t own;
    int value;
    FAILS(sem_init(&own, 0, SEM_VALUE_MAX + 1U), EINVAL);
    OK(sem_init(&own, 1, SEM_VALUE_MAX));
    FAILS(sem_post(&own), EOVERFLOW);
    assert(!sem_trywait(&own) && !sem_timedwait(&own, &long_ago));
    assert(!sem_getvalue(&own, &value) && value == SEM_VALUE_MAX - 2 && !sem_destroy(&own));
    FAILS(sem_trywait(&gate), EAGAIN);
    FAILS(sem_timedwait(&gate, &invalid), EINVAL);
    TIMES_OUT(sem_timedwait(&gate, soon()) ? errno : 0, ETIMEDOUT);

    pthread_t low = started(1, 2, await_count, 'b'), high = started(2, 3, await_count, 'a');
    assert(!sem_getvalue(&gate, &value) && !value);
    FAILS(sem_destroy(&gate), EBUSY);
    assert(!sem_post(&gate) && !joined(high) && !sem_post(&gate) && !joined(low));
    assert(steps_were("ab"));

    assert(sem_open("/one", 0) == SEM_FAILED && errno == ENOENT);
    sem_t *one = sem_open("/one", O_CREAT | O_EXCL, 0600, 2);
    assert(one && sem_open("one", O_CREAT, 0600, 9) == one && !sem_close(one));
    assert(sem_open("/one", O_CREAT | O_EXCL, 0600, 2) == SEM_FAILED && errno == EEXIST);
    OK(sem_unlink("/one"));
    FAILS(sem_unlink("/one"), ENOENT);
    sem_t *other = sem_open("/one", O_CREAT, 0600, 0);
    assert(other != one && !sem_getvalue(one, &value) && value == 2 && !sem_close(one));
    FAILS(sem_close(one), EINVAL);
    assert(!sem_close(other) && sem_open("/one", 0) == other);
}

/* A capital letter is a writer's. It holds the lock until the gate opens. */
static void *read_or_write(void *letter)
{
    OK(NUMBER(letter) < 'a' ? pthread_rwlock_wrlock(&rwlock) : pthread_rwlock_rdlock(&rwlock));
    step(NUMBER(letter));
    OK(sem_wait(&gate));
    OK(pthread_rwlock_unlock(&rwlock));
    return NULL;
}

static void *give_up_writing(void *unused)
{
    struct timespec when = timespec_of(getTimeAfter(3 * MOMENT));
    assert(pthread_rwlock_timedwrlock(&rwlock, &when) == ETIMEDOUT);
    return unused;
}

static void *fail_to_read(void *unused)
{
    assert(pthread_rwlock_tryrdlock(&rwlock) == EBUSY && pthread_rwlock_unlock(&rwlock) == EPERM);
    assert(pthread_rwlock_trywrlock(&rwlock) == EBUSY);
    assert(pthread_rwlock_timedrdlock(&rwlock, &long_ago) == ETIMEDOUT);
    assert(pthread_rwlock_clockwrlock(&rwlock, 99, &far_off) == EINVAL);
    TIMES_OUT(pthread_rwlock_clockrdlock(&rwlock, CLOCK_MONOTONIC, soon()), ETIMEDOUT);
    return unused;
}

static void rwlocks(void)
{
    pthread_rwlockattr_t it;
    int sharing;
    assert(!pthread_rwlockattr_init(&it) && pthread_rwlockattr_setpshared(&it, 2) == EINVAL);
    assert(!pthread_rwlockattr_getpshared(&it, &sharing) && sharing == PTHREAD_PROCESS_PRIVATE);
    assert(!pthread_rwlock_init(&rwlock, &it) && !pthread_rwlockattr_destroy(&it));
    OK(pthread_rwlock_trywrlock(&rwlock));
    assert(pthread_rwlock_rdlock(&rwlock) == EDEADLK && pthread_rwlock_destroy(&rwlock) == EBUSY);
    joined(started(1, 0, fail_to_read, 0));
    OK(pthread_rwlock_unlock(&rwlock));

    /* Readers wait behind a writer, unless they are more urgent or read already. */
    OK(pthread_rwlock_rdlock(&rwlock));
    pthread_t ids[] = {started(1, 5, read_or_write, 'W'), started(2, 5, read_or_write, 'b'),
                       started(2, 4, read_or_write, 'c'), started(3, 6, read_or_write, 'a')};
    assert(!pthread_rwlock_tryrdlock(&rwlock) && !pthread_rwlock_unlock(&rwlock));
    assert(!pthread_rwlock_unlock(&rwlock) && steps_were("a") && !sem_post(&gate));
    assert(steps_soon_were("W"));
    OK(sem_post(&gate));
    assert(steps_soon_were("bc"));
    assert(!sem_post(&gate) && !sem_post(&gate));
    for (int each = 0; each < 4; each++)
        joined(ids[each]);

    /* A writer that gives up lets them in. */
    OK(pthread_rwlock_rdlock(&rwlock));
    pthread_t writer = started(1, 5, give_up_writing, 0),
              reader = started(2, 5, read_or_write, 'r');
    assert(steps_were("") && !joined(writer));
    assert(steps_soon_were("r"));
    assert(!sem_post(&gate) && !joined(reader) && !pthread_rwlock_unlock(&rwlock));
    assert(pthread_rwlock_unlock(&rwlock) == EPERM && !pthread_rwlock_destroy(&rwlock));

    int kind;
    OK(pthread_rwlockattr_init(&it));
    OK(pthread_rwlockattr_setkind_np(&it, PTHREAD_RWLOCK_PREFER_READER_NP));
    assert(!pthread_rwlockattr_getkind_np(&it, &kind) && kind == PTHREAD_RWLOCK_PREFER_READER_NP);
    assert(!pthread_rwlock_init(&rwlock, &it) && !pthread_rwlock_rdlock(&rwlock));
    writer = started(1, 5, give_up_writing, 0);
    reader = started(2, 4, read_or_write, 'r');
    assert(steps_were("r") && !sem_post(&gate) && !joined(reader) && !joined(writer));
}

static void *meet(void *unused)
{
    (void)unused;
    int serial = 0;
    OK(pthread_once(&once, count_slowly));
    for (int round = 1; round <= 2; round++) {
        OK(pthread_spin_lock(&spin));
        count_slowly();
        OK(pthread_spin_unlock(&spin));
        serial += pthread_barrier_wait(&barrier) == PTHREAD_BARRIER_SERIAL_THREAD;
        assert(calls >= 1 + 3 * round);
    }
    return POINTER(serial);
}

static void barriers_spin_locks_and_once(void)
{
    pthread_barrierattr_t it;
    int sharing;
    assert(!pthread_barrierattr_init(&it) && !pthread_barrierattr_setpshared(&it, 1));
    assert(!pthread_barrierattr_getpshared(&it, &sharing) && sharing == 1);
    assert(pthread_barrier_init(&barrier, &it, 0) == EINVAL);
    assert(!pthread_barrier_init(&barrier, &it, 3) && !pthread_barrierattr_destroy(&it));
    assert(pthread_spin_init(&spin, 2) == EINVAL && !pthread_spin_init(&spin, 0));
    assert(!pthread_spin_trylock(&spin) && pthread_spin_trylock(&spin) == EBUSY);
    assert(pthread_spin_lock(&spin) == EDEADLK && !pthread_spin_unlock(&spin));

    calls = 0;
    pthread_t one = thread_with(1, 0, 0, meet, 0), other = started(2, 0, meet, 0);
    sleepFor(2 * MOMENT);
    assert(pthread_barrier_destroy(&barrier) == EBUSY);
    int serial = NUMBER(meet(NULL));
    OK(pthread_barrier_destroy(&barrier));
    assert(serial + joined(one) + joined(other) == 2 && calls == 7);
    OK(pthread_spin_destroy(&spin));
}

int main(void)
{
    mutexes();
    owners_that_end();
    conditions();
    semaphores();
    rwlocks();
    barriers_spin_locks_and_once();
    started(1, 0, await_count, 0);
    return 3;
}
