/* The attributes of threads and of objects. */
#include <compat/posix/thread.h>
#include <errno.h>
#include <string.h>

/* Defines `pthread_OF_getNAME` and `_setNAME`, for a number from `least` to `most`. */
#define ATTRIBUTE(of, name, value, least, most)                                    \
    int pthread_##of##_get##name(const pthread_##of##_t *attributes, int *(value)) \
    {                                                                              \
        *(value) = attributes->value##_;                                           \
        return 0;                                                                  \
    }                                                                              \
    int pthread_##of##_set##name(pthread_##of##_t *attributes, int(value))         \
    {                                                                              \
        if ((value) < (least) || (value) > (most))                                 \
            return EINVAL;                                                         \
        attributes->value##_ = value;                                              \
        return 0;                                                                  \
    }

/* Defines `pthread_OF_init`, with these defaults, and `_destroy`. */
#define ATTRIBUTES(of, ...)                                  \
    int pthread_##of##_init(pthread_##of##_t *attributes)    \
    {                                                        \
        *attributes = (pthread_##of##_t){__VA_ARGS__};       \
        return 0;                                            \
    }                                                        \
    int pthread_##of##_destroy(pthread_##of##_t *attributes) \
    {                                                        \
        return attributes ? 0 : EINVAL;                      \
    }

/* There is one process, so both kinds of object are the same. */
#define SHARING(of) ATTRIBUTE(of, pshared, sharing, PTHREAD_PROCESS_PRIVATE, PTHREAD_PROCESS_SHARED)

ATTRIBUTES(mutexattr, .ceiling_ = OS_THREAD_MAX_PRIORITY)
ATTRIBUTE(mutexattr, type, type, PTHREAD_MUTEX_NORMAL, PTHREAD_MUTEX_ERRORCHECK)
ATTRIBUTE(mutexattr, protocol, protocol, PTHREAD_PRIO_NONE, PTHREAD_PRIO_PROTECT)
ATTRIBUTE(mutexattr, prioceiling, ceiling, 1, OS_THREAD_MAX_PRIORITY)
ATTRIBUTE(mutexattr, robust, robustness, PTHREAD_MUTEX_STALLED, PTHREAD_MUTEX_ROBUST)
SHARING(mutexattr)

ATTRIBUTES(rwlockattr, 0)
ATTRIBUTE(rwlockattr, kind_np, kind, PTHREAD_RWLOCK_PREFER_WRITER_NP,
          PTHREAD_RWLOCK_PREFER_READER_NP)
SHARING(rwlockattr)

ATTRIBUTES(barrierattr, 0)
SHARING(barrierattr)

ATTRIBUTES(condattr, 0)
SHARING(condattr)

int pthread_condattr_getclock(const pthread_condattr_t *attributes, clockid_t *which)
{
    *which = attributes->is_monotonic_ ? CLOCK_MONOTONIC : CLOCK_REALTIME;
    return 0;
}

int pthread_condattr_setclock(pthread_condattr_t *attributes, clockid_t which)
{
    if (which != CLOCK_MONOTONIC && which != CLOCK_REALTIME)
        return EINVAL;
    attributes->is_monotonic_ = which == CLOCK_MONOTONIC;
    return 0;
}

ATTRIBUTES(attr, .stack_bytes_ = OS_THREAD_STACK_BYTES)
ATTRIBUTE(attr, detachstate, state, PTHREAD_CREATE_JOINABLE, PTHREAD_CREATE_DETACHED)
ATTRIBUTE(attr, inheritsched, inheritance, PTHREAD_INHERIT_SCHED, PTHREAD_EXPLICIT_SCHED)
ATTRIBUTE(attr, schedpolicy, policy, SCHED_OTHER, SCHED_RR)

int pthread_attr_getschedparam(const pthread_attr_t *attributes, struct sched_param *parameters)
{
    parameters->sched_priority = attributes->priority_;
    return 0;
}

/* The policy may be set later, so `pthread_create` checks that the two agree. */
int pthread_attr_setschedparam(pthread_attr_t *attributes, const struct sched_param *parameters)
{
    if (parameters->sched_priority < 0 || parameters->sched_priority > OS_THREAD_MAX_PRIORITY)
        return EINVAL;
    attributes->priority_ = parameters->sched_priority;
    return 0;
}

int pthread_attr_getscope(const pthread_attr_t *attributes, int *scope)
{
    (void)attributes;
    *scope = PTHREAD_SCOPE_SYSTEM;
    return 0;
}

int pthread_attr_setscope(pthread_attr_t *attributes, int scope)
{
    (void)attributes;
    return scope == PTHREAD_SCOPE_SYSTEM ? 0 : scope == PTHREAD_SCOPE_PROCESS ? ENOTSUP : EINVAL;
}

int pthread_attr_getstacksize(const pthread_attr_t *attributes, size_t *bytes)
{
    *bytes = attributes->stack_bytes_;
    return 0;
}

int pthread_attr_setstacksize(pthread_attr_t *attributes, size_t bytes)
{
    if (bytes < PTHREAD_STACK_MIN)
        return EINVAL;
    attributes->stack_bytes_ = bytes;
    return 0;
}

int pthread_attr_getstack(const pthread_attr_t *attributes, void **stack, size_t *bytes)
{
    *stack = attributes->stack_;
    return pthread_attr_getstacksize(attributes, bytes);
}

int pthread_attr_setstack(pthread_attr_t *attributes, void *stack, size_t bytes)
{
    int error = stack ? pthread_attr_setstacksize(attributes, bytes) : EINVAL;
    if (!error)
        attributes->stack_ = stack;
    return error;
}

/* The kernel checks every stack's limit, and needs no region for that. */

int pthread_attr_getguardsize(const pthread_attr_t *attributes, size_t *bytes)
{
    *bytes = attributes->guard_bytes_;
    return 0;
}

int pthread_attr_setguardsize(pthread_attr_t *attributes, size_t bytes)
{
    attributes->guard_bytes_ = bytes;
    return 0;
}

int pthread_attr_getaffinity_np(const pthread_attr_t *attributes, size_t bytes, cpu_set_t *set)
{
    if (bytes < sizeof *set)
        return EINVAL;
    memset(set, 0, bytes);
    set->bits_ = attributes->cpus_ ? attributes->cpus_ : OS_ALL_CPUS;
    return 0;
}

int pthread_attr_setaffinity_np(pthread_attr_t *attributes, size_t bytes, const cpu_set_t *set)
{
    if (bytes < sizeof *set || !(set->bits_ & OS_ALL_CPUS))
        return EINVAL;
    attributes->cpus_ = set->bits_ & OS_ALL_CPUS;
    return 0;
}

int pthread_getattr_np(pthread_t id, pthread_attr_t *attributes)
{
    os_threads_lock();
    const OsThread_t *thread = os_thread_find(id);
    if (thread) {
        *attributes = (pthread_attr_t){
            .stack_ = thread->task->stack_limit,
            .stack_bytes_ = thread->task->stack_words * sizeof(uint32_t),
            .cpus_ = thread->is_native ? 1UL << thread->cpu : thread->cpus,
            .state_ = thread->is_detached ? PTHREAD_CREATE_DETACHED : PTHREAD_CREATE_JOINABLE,
            .inheritance_ = PTHREAD_EXPLICIT_SCHED,
            .policy_ = os_thread_policy(thread),
            .priority_ = os_thread_priority(thread),
        };
    }
    os_threads_unlock();
    return thread ? 0 : ESRCH;
}
