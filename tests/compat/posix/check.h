/* What the programs here share. */
#ifndef TESTS_POSIX_CHECK_H
#define TESTS_POSIX_CHECK_H

#include "../../kernel/programs/check.h"
#include <errno.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdlib.h>
#include <unistd.h>

#define OK(call)           assert((call) == 0)
#define FAILS(call, error) assert((call) == -1 && errno == (error))
#define NUMBER(pointer)    ((int)(intptr_t)(pointer))
#define POINTER(number)    ((void *)(intptr_t)(number))

static inline cpu_set_t only(int cpu)
{
    cpu_set_t set;
    CPU_ZERO(&set);
    CPU_SET(cpu % OS_CORES, &set);
    return set;
}

/* A thread with SCHED_OTHER if its priority is 0, and else with this policy. */
static inline pthread_t thread_with(int cpu, int policy, int priority, void *(*run)(void *),
                                    int argument)
{
    pthread_t id;
    pthread_attr_t attributes;
    cpu_set_t set = only(cpu);
    struct sched_param parameters = {priority};
    OK(pthread_attr_init(&attributes));
    OK(pthread_attr_setstacksize(&attributes, PTHREAD_STACK_MIN));
    OK(pthread_attr_setaffinity_np(&attributes, sizeof set, &set));
    OK(pthread_attr_setinheritsched(&attributes, PTHREAD_EXPLICIT_SCHED));
    OK(pthread_attr_setschedpolicy(&attributes, priority ? policy : SCHED_OTHER));
    OK(pthread_attr_setschedparam(&attributes, &parameters));
    OK(pthread_create(&id, &attributes, run, POINTER(argument)));
    OK(pthread_attr_destroy(&attributes));
    return id;
}

/* Returns once the thread has had time to block or end. */
static inline pthread_t started(int cpu, int priority, void *(*run)(void *), int argument)
{
    pthread_t id = thread_with(cpu, SCHED_FIFO, priority, run, argument);
    sleepFor(MOMENT);
    return id;
}

static inline int joined(pthread_t id)
{
    void *result;
    OK(pthread_join(id, &result));
    return NUMBER(result);
}

static inline bool steps_soon_were(const char *expected)
{
    SOON(step_count >= strlen(expected));
    return steps_were(expected);
}

static inline struct timespec timespec_of(Time_t time)
{
    return (struct timespec){(time_t)(time / OS_MS(1000)), (long)(time % OS_MS(1000))};
}

/* A moment from now, on either clock. It lasts until the caller's next use of this. */
static inline const struct timespec *soon(void)
{
    static _Thread_local struct timespec when;
    when = timespec_of(getTimeAfter(MOMENT));
    return &when;
}

static const struct timespec long_ago = {-1, 0}, far_off = {1000, 0}, invalid = {0, 1000000000};

/* Asserts that a call gives this result, and no sooner than in a moment. */
#define TIMES_OUT(call, result)             \
    do {                                    \
        Time_t due_ = getTimeAfter(MOMENT); \
        assert((call) == (result));         \
        assert(getTime() >= due_);          \
    } while (0)

#endif
