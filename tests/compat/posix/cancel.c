/* Cancellation at each point, and the sleeps that a program which cancels has. */
#include "check.h"

enum { TEST, CONDITION, TIMED_CONDITION, SEMAPHORE, TIMED_SEMAPHORE, JOIN, TIMED_JOIN };
enum { SLEEP = TIMED_JOIN + 1, USLEEP, NANOSLEEP, CLOCK_NANOSLEEP, PAUSE, ONCE, POINTS };

static pthread_mutex_t mutex = PTHREAD_ERRORCHECK_MUTEX_INITIALIZER_NP;
static pthread_cond_t condition = PTHREAD_COND_INITIALIZER;
static pthread_once_t once = PTHREAD_ONCE_INIT;
static pthread_key_t key;
static pthread_t idler;
static sem_t never, gate;
static bool is_early;

static void note(void *letter)
{
    pthread_testcancel(); /* which is no point any more */
    step(NUMBER(letter));
}

static void unlock(void *unused)
{
    (void)unused;
    OK(pthread_mutex_unlock(&mutex));
}

static void *idle(void *unused)
{
    pause();
    return unused;
}

static void idle_once(void)
{
    idle(NULL);
}

static void note_once(void)
{
    step('o');
}

static void reach(int point)
{
    /* clang-format off */
    switch (point) {
    case CONDITION: pthread_cond_wait(&condition, &mutex); break;
    case TIMED_CONDITION: pthread_cond_timedwait(&condition, &mutex, &far_off); break;
    case SEMAPHORE: sem_wait(&never); break;
    case TIMED_SEMAPHORE: sem_timedwait(&never, &far_off); break;
    case JOIN: pthread_join(idler, NULL); break;
    case TIMED_JOIN: pthread_timedjoin_np(idler, NULL, &far_off); break;
    case SLEEP: sleep(1000); break;
    case USLEEP: usleep(1000000000); break;
    case NANOSLEEP: nanosleep(&far_off, NULL); break;
    case CLOCK_NANOSLEEP: clock_nanosleep(CLOCK_REALTIME, TIMER_ABSTIME, &far_off, NULL); break;
    case PAUSE: pause(); break;
    case ONCE: pthread_once(&once, idle_once); break;
    default: for (;;) pthread_testcancel();
    }
    /* clang-format on */
}

static void *be_cancelled(void *point)
{
    OK(pthread_setspecific(key, POINTER('k')));
    pthread_cleanup_push(note, POINTER('b'));
    pthread_cleanup_push(note, POINTER('x'));
    pthread_cleanup_pop(0);
    pthread_cleanup_push(note, POINTER('a'));
    OK(pthread_mutex_lock(&mutex));
    pthread_cleanup_push(unlock, NULL);
    if (is_early)
        OK(pthread_cancel(pthread_self()));
    reach(NUMBER(point));
    pthread_cleanup_pop(1);
    pthread_cleanup_pop(0);
    pthread_cleanup_pop(0);
    return NULL;
}

static void *refuse(void *unused)
{
    int old;
    assert(pthread_setcancelstate(2, &old) == EINVAL && pthread_setcanceltype(1, &old) == EINVAL);
    assert(!pthread_setcanceltype(PTHREAD_CANCEL_DEFERRED, &old) && old == PTHREAD_CANCEL_DEFERRED);
    assert(!pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &old) && old == PTHREAD_CANCEL_ENABLE);
    OK(sem_wait(&gate));
    usleep(1);
    assert(!pthread_setcancelstate(PTHREAD_CANCEL_ENABLE, &old) && old == PTHREAD_CANCEL_DISABLE);
    step('r');
    pthread_testcancel();
    return unused;
}

/* With no request, each wait is as it is in any program. */
static void *wait_in_peace(void *unused)
{
    struct timespec moment = timespec_of(MOMENT);
    TIMES_OUT(usleep(MOMENT / 1000), 0);
    TIMES_OUT(nanosleep(&moment, NULL), 0);
    TIMES_OUT(clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, soon(), NULL), 0);
    TIMES_OUT(sem_timedwait(&never, soon()) ? errno : 0, ETIMEDOUT);
    TIMES_OUT(pthread_timedjoin_np(idler, NULL, soon()), ETIMEDOUT);
    FAILS(nanosleep(&invalid, NULL), EINVAL);
    FAILS(nanosleep(&long_ago, NULL), EINVAL);
    assert(clock_nanosleep(99, 0, &moment, NULL) == EINVAL && !sleep(0));
    OK(clock_nanosleep(CLOCK_REALTIME, TIMER_ABSTIME, &long_ago, NULL));
    assert(!sem_post(&gate) && !sem_wait(&gate));
    return unused;
}

int main(void)
{
    assert(!sem_init(&never, 0, 0) && !sem_init(&gate, 0, 0) && !pthread_key_create(&key, note));
    idler = started(2, 0, idle, 0);
    for (int each = 0; each < 2 * POINTS; each++) {
        is_early = each >= POINTS;
        pthread_t id = started(each % POINTS ? each % 2 : 1, 4, be_cancelled, each % POINTS);
        if (!is_early)
            assert(steps_were("") && !pthread_cancel(id));
        assert(joined(id) == NUMBER(PTHREAD_CANCELED) && steps_were("abk"));
        assert(pthread_cancel(id) == ESRCH);
    }
    assert(!pthread_once(&once, note_once) && !pthread_once(&once, note_once) && steps_were("o"));
    assert(!pthread_cond_destroy(&condition) && !pthread_mutex_destroy(&mutex));

    pthread_t id = started(1, 0, refuse, 0);
    OK(pthread_cancel(id));
    sleepFor(MOMENT);
    assert(!sem_post(&gate) && joined(id) == NUMBER(PTHREAD_CANCELED) && steps_were("r"));

    joined(started(1, 0, wait_in_peace, 0));
    assert(!pthread_cancel(idler) && joined(idler) == NUMBER(PTHREAD_CANCELED));
    return sem_destroy(&never);
}
