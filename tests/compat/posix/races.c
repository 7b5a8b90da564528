/* A rival on core 3 meets a thread on core 2 at every distance in cycles: as the thread arrives, as
 * its time runs out, and as `main` on core 1 serves it. Nothing is lost, nothing doubled, and no
 * object is touched once it is destroyed. Each sweep must see both of its outcomes. */
#include "check.h"

#ifndef STRIDE
#define STRIDE 37
#endif

enum {
    CANCEL_ARRIVAL, /* at a condition, a semaphore, a sleep or a join, by turns */
    CANCEL_POST,
    CANCEL_SIGNAL,
    CANCEL_TIMEOUT,
    DESTROY_CONDITION,
    DESTROY_SEMAPHORE,
    WRITER_TIMEOUT,
    DETACH_EXIT,
    MOVE_PRIORITY,
    KINDS
};
enum { LEAD = 7000, POISON = 0xEE };
enum { SLACK = OS_SMALL_KERNEL ? 400 : 0 }; /* whose calls take longer */

/* The rival's moment, from the thread's or from that of `main`. */
static const struct {
    int first, last;
} ranges[KINDS] = {{-500, 500}, {-700, 100}, {-700, 100},  {-900, 300}, {-400, 200},
                   {-400, 200}, {-500, 200}, {-400, 1200}, {-400, 1600}};

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t condition;
static pthread_rwlock_t rwlock = PTHREAD_RWLOCK_INITIALIZER;
static sem_t semaphore, begin, done;
static pthread_t subject, rival_id;
static Time_t moment, rival_moment;
static int kind, trial;
static atomic_int served;

static void unlock(void *unused)
{
    (void)unused;
    OK(pthread_mutex_unlock(&mutex));
}

static int await_signal(const struct timespec *when)
{
    int error;
    OK(pthread_mutex_lock(&mutex));
    pthread_cleanup_push(unlock, NULL);
    error = when ? pthread_cond_clockwait(&condition, &mutex, CLOCK_MONOTONIC, when)
                 : pthread_cond_wait(&condition, &mutex);
    pthread_cleanup_pop(1);
    return error;
}

static void arrive(void)
{
    sleepUntil(moment);
    served = 1;
    if (trial % 4 == 0)
        await_signal(NULL);
    else if (trial % 4 == 1)
        sem_wait(&semaphore);
    else if (trial % 4 == 2)
        pause();
    else
        pthread_join(rival_id, NULL);
}

/* Returns whether it was served. */
static void *run_subject(void *unused)
{
    (void)unused;
    struct timespec when = timespec_of(moment);
    cpu_set_t set = only(3);
    switch (kind) {
    case CANCEL_ARRIVAL:
        arrive();
        return NULL;
    case CANCEL_POST:
        return POINTER(!sem_wait(&semaphore));
    case CANCEL_SIGNAL:
        return POINTER(!await_signal(NULL));
    case CANCEL_TIMEOUT:
    case DESTROY_CONDITION:
        return POINTER(!await_signal(&when));
    case DESTROY_SEMAPHORE:
        return POINTER(!sem_clockwait(&semaphore, CLOCK_MONOTONIC, &when));
    case WRITER_TIMEOUT:
        return POINTER(!pthread_rwlock_clockwrlock(&rwlock, CLOCK_MONOTONIC, &when) &&
                       !pthread_rwlock_unlock(&rwlock));
    case DETACH_EXIT:
        sleepUntil(moment);
        served = 1;
        return NULL;
    default:
        sleepUntil(moment);
        OK(sched_setaffinity(0, sizeof set, &set));
        int priority = getPriority();
        OK(sem_wait(&semaphore));
        assert(getCoreId() == 4 && getPriority() == 10);
        return POINTER(priority == 10);
    }
}

static void *be_second(void *unused)
{
    if (kind == CANCEL_SIGNAL) {
        OK(await_signal(NULL));
    } else {
        sleepUntil(moment - CYCLES(1500));
        assert(!pthread_rwlock_rdlock(&rwlock) && !pthread_rwlock_unlock(&rwlock));
    }
    return unused;
}

static bool is_poisoned(const void *object, size_t bytes)
{
    while (bytes && ((const uint8_t *)object)[bytes - 1] == POISON)
        bytes--;
    return !bytes;
}

static void act(void)
{
    int value;
    if (kind <= CANCEL_TIMEOUT) {
        OK(pthread_cancel(subject));
        served = served ? 2 : 0;
    } else if (kind == DESTROY_CONDITION) {
        assert(!pthread_cond_broadcast(&condition) && !pthread_cond_destroy(&condition));
        memset(&condition, POISON, sizeof condition);
    } else if (kind == DESTROY_SEMAPHORE) {
        assert(!sem_post(&semaphore) && !sem_destroy(&semaphore));
        assert(!sem_getvalue(&semaphore, &value));
        served = !value;
        memset(&semaphore, POISON, sizeof semaphore);
    } else if (kind == WRITER_TIMEOUT) {
        OK(pthread_rwlock_unlock(&rwlock));
    } else if (kind == DETACH_EXIT) {
        OK(pthread_detach(subject));
        served = served ? 2 : 0;
    } else {
        assert(!pthread_setschedprio(subject, 9) && !sem_post(&semaphore));
    }
}

static void *run_rival(void *unused)
{
    while (!sem_wait(&begin)) {
        if (kind == WRITER_TIMEOUT)
            OK(pthread_rwlock_rdlock(&rwlock));
        sleepUntil(rival_moment);
        act();
        OK(sem_post(&done));
    }
    return unused;
}

static bool judge(pthread_t second)
{
    if (kind == DETACH_EXIT) {
        while (pthread_detach(subject) != ESRCH)
            sleepFor(CYCLES(500));
        return served == 2;
    }
    int result = joined(subject);
    switch (kind) {
    case CANCEL_ARRIVAL:
        assert(result == NUMBER(PTHREAD_CANCELED));
        return served == 2;
    case CANCEL_POST:
        assert((result == 1) == (sem_trywait(&semaphore) != 0));
        break;
    case CANCEL_SIGNAL:
        if (result == 1) { /* or else the signal has gone to the second */
            assert(pthread_cond_destroy(&condition) == EBUSY);
            OK(pthread_cond_signal(&condition));
        }
        joined(second);
        break;
    case CANCEL_TIMEOUT:
        assert(result != 1);
        return !result;
    case DESTROY_CONDITION:
        assert(is_poisoned(&condition, sizeof condition));
        break;
    case DESTROY_SEMAPHORE:
        assert(is_poisoned(&semaphore, sizeof semaphore) && result == served);
        break;
    case WRITER_TIMEOUT:
        assert(!joined(second) && !pthread_rwlock_destroy(&rwlock));
        break;
    default:
        break;
    }
    return result == 1;
}

static bool race(int distance)
{
    assert(!pthread_cond_init(&condition, NULL) && !sem_init(&semaphore, 0, 0));
    bool has_second = kind == CANCEL_SIGNAL || kind == WRITER_TIMEOUT;
    served = 0;
    moment = getTimeAfter(CYCLES(has_second ? LEAD * 3 / 2 : LEAD));
    rival_moment = moment + CYCLES(distance);
    OK(sem_post(&begin));
    subject = thread_with(1, SCHED_FIFO, 5, run_subject, 0);
    pthread_t second = has_second ? thread_with(3, SCHED_FIFO, 4, be_second, 0) : 0;
    assert(getTime() < moment - CYCLES(2500));
    sleepUntil(moment);
    if (kind == CANCEL_POST)
        OK(sem_post(&semaphore));
    else if (kind == CANCEL_SIGNAL)
        OK(pthread_cond_signal(&condition));
    OK(sem_wait(&done));
    return judge(second);
}

int main(void)
{
    assert(!sem_init(&begin, 0, 0) && !sem_init(&done, 0, 0));
    rival_id = thread_with(2, SCHED_FIFO, 5, run_rival, 0);
    for (kind = 0; kind < KINDS; kind++) {
        int outcomes[2] = {0, 0};
        for (int at = ranges[kind].first - SLACK; at <= ranges[kind].last + SLACK;
             at += STRIDE, trial++)
            outcomes[race(at)]++;
        printfx("%d: %d and %d\n", kind, outcomes[0], outcomes[1]);
        assert(outcomes[0] && outcomes[1]);
    }
    return 0;
}
