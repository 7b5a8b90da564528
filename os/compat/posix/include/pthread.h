/* POSIX threads. docs/guides/posix.md says where they differ from the standard and from Linux.
 *
 * This header brings none of the kernel's names, so its objects only reserve room for the kernel's.
 * Names that end in an underscore are the layer's own. */
#ifndef OS_POSIX_PTHREAD_H
#define OS_POSIX_PTHREAD_H

#include <limits.h>
#include <sched.h>
#include <time.h>

#ifdef __cplusplus
extern "C" {
#endif

#define PTHREAD_PROCESS_PRIVATE 0
#define PTHREAD_PROCESS_SHARED  1

/* Threads. */

#define PTHREAD_CREATE_JOINABLE 0
#define PTHREAD_CREATE_DETACHED 1
#define PTHREAD_INHERIT_SCHED   0
#define PTHREAD_EXPLICIT_SCHED  1
#define PTHREAD_SCOPE_SYSTEM    0
#define PTHREAD_SCOPE_PROCESS   1

typedef unsigned long pthread_t;

typedef struct {
    void *stack_;
    size_t stack_bytes_, guard_bytes_;
    unsigned long cpus_; /* 0 for the creator's */
    unsigned char state_, inheritance_, policy_, priority_;
} pthread_attr_t;

int pthread_create(pthread_t *id, const pthread_attr_t *attributes, void *(*start)(void *),
                   void *argument);
__attribute__((__noreturn__)) void pthread_exit(void *result);
int pthread_join(pthread_t id, void **result);
int pthread_tryjoin_np(pthread_t id, void **result);
int pthread_timedjoin_np(pthread_t id, void **result, const struct timespec *when);
int pthread_clockjoin_np(pthread_t id, void **result, clockid_t which, const struct timespec *when);
int pthread_detach(pthread_t id);
pthread_t pthread_self(void);
int pthread_equal(pthread_t one, pthread_t other);
int pthread_getname_np(pthread_t id, char *name, size_t bytes);
int pthread_setname_np(pthread_t id, const char *name);
int pthread_getattr_np(pthread_t id, pthread_attr_t *attributes);

int pthread_attr_init(pthread_attr_t *attributes);
int pthread_attr_destroy(pthread_attr_t *attributes);
int pthread_attr_getdetachstate(const pthread_attr_t *attributes, int *state);
int pthread_attr_setdetachstate(pthread_attr_t *attributes, int state);
int pthread_attr_getstack(const pthread_attr_t *attributes, void **stack, size_t *bytes);
int pthread_attr_setstack(pthread_attr_t *attributes, void *stack, size_t bytes);
int pthread_attr_getstacksize(const pthread_attr_t *attributes, size_t *bytes);
int pthread_attr_setstacksize(pthread_attr_t *attributes, size_t bytes);
int pthread_attr_getguardsize(const pthread_attr_t *attributes, size_t *bytes);
int pthread_attr_setguardsize(pthread_attr_t *attributes, size_t bytes);
int pthread_attr_getscope(const pthread_attr_t *attributes, int *scope);
int pthread_attr_setscope(pthread_attr_t *attributes, int scope);
int pthread_attr_getinheritsched(const pthread_attr_t *attributes, int *inheritance);
int pthread_attr_setinheritsched(pthread_attr_t *attributes, int inheritance);
int pthread_attr_getschedpolicy(const pthread_attr_t *attributes, int *policy);
int pthread_attr_setschedpolicy(pthread_attr_t *attributes, int policy);
int pthread_attr_getschedparam(const pthread_attr_t *attributes, struct sched_param *parameters);
int pthread_attr_setschedparam(pthread_attr_t *attributes, const struct sched_param *parameters);
int pthread_attr_getaffinity_np(const pthread_attr_t *attributes, size_t bytes, cpu_set_t *set);
int pthread_attr_setaffinity_np(pthread_attr_t *attributes, size_t bytes, const cpu_set_t *set);

/* Scheduling. */

int pthread_getschedparam(pthread_t id, int *policy, struct sched_param *parameters);
int pthread_setschedparam(pthread_t id, int policy, const struct sched_param *parameters);
int pthread_setschedprio(pthread_t id, int priority);
int pthread_getaffinity_np(pthread_t id, size_t bytes, cpu_set_t *set);
int pthread_setaffinity_np(pthread_t id, size_t bytes, const cpu_set_t *set);
int pthread_getconcurrency(void);
int pthread_setconcurrency(int level);
int pthread_yield(void);

/* Cancellation. */

#define PTHREAD_CANCEL_ENABLE   0
#define PTHREAD_CANCEL_DISABLE  1
#define PTHREAD_CANCEL_DEFERRED 0
#define PTHREAD_CANCEL_ASYNCHRONOUS                                           \
    _Pragma("GCC error \"PTHREAD_CANCEL_ASYNCHRONOUS is not supported: call " \
            "pthread_testcancel\"") 1
#define PTHREAD_CANCELED ((void *)-1)

int pthread_cancel(pthread_t id);
int pthread_setcancelstate(int state, int *old);
int pthread_setcanceltype(int type, int *old);
void pthread_testcancel(void);

struct OsCleanup {
    void (*run_)(void *argument);
    void *argument_;
    struct OsCleanup *older_;
};
void os_cleanup_push_(struct OsCleanup *cleanup, void (*run)(void *), void *argument);
void os_cleanup_pop_(int runs);

#define OS_CLEANUP_PASTE_(line) os_cleanup_##line##_
#define OS_CLEANUP_NAME_(line)  OS_CLEANUP_PASTE_(line)

/* clang-format off */
#define pthread_cleanup_push(run, argument)                               \
    do {                                                                  \
        struct OsCleanup OS_CLEANUP_NAME_(__LINE__);                      \
        os_cleanup_push_(&OS_CLEANUP_NAME_(__LINE__), (run), (argument)); \
        {
#define pthread_cleanup_pop(runs) \
            (void)0;              \
        }                         \
        os_cleanup_pop_(runs);    \
    } while (0)
/* clang-format on */

/* Mutexes. */

#define PTHREAD_MUTEX_NORMAL        0
#define PTHREAD_MUTEX_RECURSIVE     1
#define PTHREAD_MUTEX_ERRORCHECK    2
#define PTHREAD_MUTEX_DEFAULT       PTHREAD_MUTEX_NORMAL
#define PTHREAD_MUTEX_ADAPTIVE_NP   PTHREAD_MUTEX_NORMAL
#define PTHREAD_MUTEX_RECURSIVE_NP  PTHREAD_MUTEX_RECURSIVE
#define PTHREAD_MUTEX_ERRORCHECK_NP PTHREAD_MUTEX_ERRORCHECK
#define PTHREAD_PRIO_NONE           0
#define PTHREAD_PRIO_INHERIT        1
#define PTHREAD_PRIO_PROTECT        2
#define PTHREAD_MUTEX_STALLED       0
#define PTHREAD_MUTEX_ROBUST        1

typedef struct {
    unsigned long words_[8];
    unsigned char type_, health_;
} pthread_mutex_t;

typedef struct {
    unsigned char type_, protocol_, ceiling_, robustness_, sharing_;
} pthread_mutexattr_t;

/* clang-format off */
#define PTHREAD_MUTEX_INITIALIZER               {{0}, PTHREAD_MUTEX_NORMAL, 0}
#define PTHREAD_ADAPTIVE_MUTEX_INITIALIZER_NP   {{0}, PTHREAD_MUTEX_NORMAL, 0}
#define PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP  {{0}, PTHREAD_MUTEX_RECURSIVE, 0}
#define PTHREAD_ERRORCHECK_MUTEX_INITIALIZER_NP {{0}, PTHREAD_MUTEX_ERRORCHECK, 0}
/* clang-format on */

int pthread_mutex_init(pthread_mutex_t *mutex, const pthread_mutexattr_t *attributes);
int pthread_mutex_destroy(pthread_mutex_t *mutex);
int pthread_mutex_lock(pthread_mutex_t *mutex);
int pthread_mutex_trylock(pthread_mutex_t *mutex);
int pthread_mutex_timedlock(pthread_mutex_t *mutex, const struct timespec *when);
int pthread_mutex_clocklock(pthread_mutex_t *mutex, clockid_t which, const struct timespec *when);
int pthread_mutex_unlock(pthread_mutex_t *mutex);
int pthread_mutex_consistent(pthread_mutex_t *mutex);
int pthread_mutex_getprioceiling(const pthread_mutex_t *mutex, int *ceiling);
int pthread_mutex_setprioceiling(pthread_mutex_t *mutex, int ceiling, int *old);

int pthread_mutexattr_init(pthread_mutexattr_t *attributes);
int pthread_mutexattr_destroy(pthread_mutexattr_t *attributes);
int pthread_mutexattr_gettype(const pthread_mutexattr_t *attributes, int *type);
int pthread_mutexattr_settype(pthread_mutexattr_t *attributes, int type);
int pthread_mutexattr_getprotocol(const pthread_mutexattr_t *attributes, int *protocol);
int pthread_mutexattr_setprotocol(pthread_mutexattr_t *attributes, int protocol);
int pthread_mutexattr_getprioceiling(const pthread_mutexattr_t *attributes, int *ceiling);
int pthread_mutexattr_setprioceiling(pthread_mutexattr_t *attributes, int ceiling);
int pthread_mutexattr_getrobust(const pthread_mutexattr_t *attributes, int *robustness);
int pthread_mutexattr_setrobust(pthread_mutexattr_t *attributes, int robustness);
int pthread_mutexattr_getpshared(const pthread_mutexattr_t *attributes, int *sharing);
int pthread_mutexattr_setpshared(pthread_mutexattr_t *attributes, int sharing);

/* Conditions. */

typedef struct {
    unsigned long words_[5];
} pthread_cond_t;

typedef struct {
    unsigned char is_monotonic_, sharing_;
} pthread_condattr_t;

/* clang-format off */
#define PTHREAD_COND_INITIALIZER {{0}}
/* clang-format on */

int pthread_cond_init(pthread_cond_t *condition, const pthread_condattr_t *attributes);
int pthread_cond_destroy(pthread_cond_t *condition);
int pthread_cond_wait(pthread_cond_t *condition, pthread_mutex_t *mutex);
int pthread_cond_timedwait(pthread_cond_t *condition, pthread_mutex_t *mutex,
                           const struct timespec *when);
int pthread_cond_clockwait(pthread_cond_t *condition, pthread_mutex_t *mutex, clockid_t which,
                           const struct timespec *when);
int pthread_cond_signal(pthread_cond_t *condition);
int pthread_cond_broadcast(pthread_cond_t *condition);

int pthread_condattr_init(pthread_condattr_t *attributes);
int pthread_condattr_destroy(pthread_condattr_t *attributes);
int pthread_condattr_getclock(const pthread_condattr_t *attributes, clockid_t *which);
int pthread_condattr_setclock(pthread_condattr_t *attributes, clockid_t which);
int pthread_condattr_getpshared(const pthread_condattr_t *attributes, int *sharing);
int pthread_condattr_setpshared(pthread_condattr_t *attributes, int sharing);

/* Read-write locks. */

#define PTHREAD_RWLOCK_PREFER_WRITER_NP              0
#define PTHREAD_RWLOCK_PREFER_WRITER_NONRECURSIVE_NP 1
#define PTHREAD_RWLOCK_PREFER_READER_NP              2

typedef struct {
    unsigned long words_[9];
} pthread_rwlock_t;

typedef struct {
    unsigned char kind_, sharing_;
} pthread_rwlockattr_t;

/* clang-format off */
#define PTHREAD_RWLOCK_INITIALIZER {{0}}
/* clang-format on */

int pthread_rwlock_init(pthread_rwlock_t *rwlock, const pthread_rwlockattr_t *attributes);
int pthread_rwlock_destroy(pthread_rwlock_t *rwlock);
int pthread_rwlock_rdlock(pthread_rwlock_t *rwlock);
int pthread_rwlock_tryrdlock(pthread_rwlock_t *rwlock);
int pthread_rwlock_timedrdlock(pthread_rwlock_t *rwlock, const struct timespec *when);
int pthread_rwlock_clockrdlock(pthread_rwlock_t *rwlock, clockid_t which,
                               const struct timespec *when);
int pthread_rwlock_wrlock(pthread_rwlock_t *rwlock);
int pthread_rwlock_trywrlock(pthread_rwlock_t *rwlock);
int pthread_rwlock_timedwrlock(pthread_rwlock_t *rwlock, const struct timespec *when);
int pthread_rwlock_clockwrlock(pthread_rwlock_t *rwlock, clockid_t which,
                               const struct timespec *when);
int pthread_rwlock_unlock(pthread_rwlock_t *rwlock);

int pthread_rwlockattr_init(pthread_rwlockattr_t *attributes);
int pthread_rwlockattr_destroy(pthread_rwlockattr_t *attributes);
int pthread_rwlockattr_getkind_np(const pthread_rwlockattr_t *attributes, int *kind);
int pthread_rwlockattr_setkind_np(pthread_rwlockattr_t *attributes, int kind);
int pthread_rwlockattr_getpshared(const pthread_rwlockattr_t *attributes, int *sharing);
int pthread_rwlockattr_setpshared(pthread_rwlockattr_t *attributes, int sharing);

/* Spin locks. */

typedef struct {
    pthread_mutex_t mutex_;
} pthread_spinlock_t;

int pthread_spin_init(pthread_spinlock_t *spin, int sharing);
int pthread_spin_destroy(pthread_spinlock_t *spin);
int pthread_spin_lock(pthread_spinlock_t *spin);
int pthread_spin_trylock(pthread_spinlock_t *spin);
int pthread_spin_unlock(pthread_spinlock_t *spin);

/* Barriers. */

#define PTHREAD_BARRIER_SERIAL_THREAD (-1)

typedef struct {
    unsigned long words_[14];
} __attribute__((__aligned__(8))) pthread_barrier_t;

typedef struct {
    unsigned char sharing_;
} pthread_barrierattr_t;

int pthread_barrier_init(pthread_barrier_t *barrier, const pthread_barrierattr_t *attributes,
                         unsigned parties);
int pthread_barrier_destroy(pthread_barrier_t *barrier);
int pthread_barrier_wait(pthread_barrier_t *barrier);

int pthread_barrierattr_init(pthread_barrierattr_t *attributes);
int pthread_barrierattr_destroy(pthread_barrierattr_t *attributes);
int pthread_barrierattr_getpshared(const pthread_barrierattr_t *attributes, int *sharing);
int pthread_barrierattr_setpshared(pthread_barrierattr_t *attributes, int sharing);

/* Keys, and calls that are made once. */

typedef unsigned pthread_key_t;

int pthread_key_create(pthread_key_t *key, void (*destructor)(void *));
int pthread_key_delete(pthread_key_t key);
void *pthread_getspecific(pthread_key_t key);
int pthread_setspecific(pthread_key_t key, const void *value);

typedef struct {
    pthread_mutex_t mutex_;
    int is_done_;
} pthread_once_t;

/* clang-format off */
#define PTHREAD_ONCE_INIT {PTHREAD_MUTEX_INITIALIZER, 0}
/* clang-format on */

int pthread_once(pthread_once_t *once, void (*run)(void));

#ifdef __cplusplus
}
#endif

#endif
