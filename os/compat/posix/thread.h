/* What the layer knows of a thread, and the list of all threads.
 *
 * A thread is a task and an OsThread_t. `main` has one from the start, and start-up code counts as
 * `main`. A native task gets one when it first needs it, but is not on the list, so only it can
 * name itself. */
#ifndef OS_POSIX_THREAD_H
#define OS_POSIX_THREAD_H

#include <compat/common/name.h>
#include <kernel/core.h>
#include <pthread.h>

/* Both can be set in `defines`. The second is the room in each core's bank for its threads. */
#ifndef OS_THREAD_STACK_BYTES
#define OS_THREAD_STACK_BYTES 4096
#endif
#ifndef OS_THREAD_BANK_BYTES
#define OS_THREAD_BANK_BYTES                                   \
    (SOC_BANK_BYTES > 96 * 1024   ? SOC_BANK_BYTES / 3 * 2     \
     : SOC_BANK_BYTES > 32 * 1024 ? SOC_BANK_BYTES - 32 * 1024 \
                                  : 0)
#endif

#define OS_ALL_CPUS     ((1UL << OS_CORES) - 1)
#define OS_THREAD_SLICE OS_MS(1)

enum { OS_THREAD_NAME_BYTES = 16 };

/* SCHED_OTHER has priority 0, and is the kernel's lowest. The other policies have the rest. */
enum { OS_THREAD_MAX_PRIORITY = OS_MAX_PRIORITY - OS_MIN_PRIORITY };

ARCH_INLINE bool os_policy_allows(int policy, int priority)
{
    if (policy == SCHED_FIFO || policy == SCHED_RR)
        return priority >= 1 && priority <= OS_THREAD_MAX_PRIORITY;
    return policy == SCHED_OTHER && !priority;
}

/* The brackets say what guards a field:
 *
 *   [list]    `os_threads_lock`.
 *   [self]    Only the thread itself changes it.
 *   [atomic]  Any thread changes it, in one access.
 */
typedef struct OsThread {
    OsLabel_t label;       /* [list] for the tools, if it lies behind its task */
    struct OsThread *next; /* [list] by `memory` */
    Task_t *task;          /* fixed */
    pthread_t id;          /* [list] 0 once nobody may name it */
    char *memory, *end;    /* fixed: what was allocated for it */
    void *(*start)(void *argument);
    uintptr_t value; /* [self] its argument, and then its result */
    uintptr_t pins;  /* [atomic] calls that use it without the lock, and so keep its memory */

    uint32_t cpus;                                      /* [list] its affinity */
    uint8_t cpu;                                        /* [list] where it runs, or is to move to */
    bool takes_turns;                                   /* [atomic] its policy is not SCHED_FIFO */
    bool is_native;                                     /* fixed */
    bool is_named, is_detached, is_awaited, has_exited; /* [list] */
    bool has_left_locks; /* [list] it has ended as an owner, so its task must stay */

    bool refuses_cancel; /* [self] */
    bool is_cancelled;   /* [atomic] */
    bool was_withdrawn;  /* see cancel.c */
    uintptr_t waits_in;  /* [atomic] likewise */

    struct OsSlot *slots;            /* [self] its value for each key */
    size_t slot_count;               /* [self] */
    struct OsPosixMutex *robust;     /* [self] the robust mutexes that it holds */
    char name[OS_THREAD_NAME_BYTES]; /* [list] */
} OsThread_t;

/* NULL until the task is known to be a thread. */
extern ARCH_TASK_LOCAL(OsThread_t *, os_thread_current);

OsThread_t *os_thread_adopt(void);

ARCH_INLINE OsThread_t *os_thread_self(void)
{
    return os_thread_current ? os_thread_current : os_thread_adopt();
}

ARCH_INLINE int os_thread_priority(const OsThread_t *thread)
{
    return ARCH_READ(thread->task->base_priority) - OS_MIN_PRIORITY;
}

ARCH_INLINE int os_thread_policy(const OsThread_t *thread)
{
    if (!os_thread_priority(thread))
        return SCHED_OTHER;
    return ARCH_READ(thread->takes_turns) ? SCHED_RR : SCHED_FIFO;
}

/* The list. Its head is `main`, which is never removed. */
extern OsThread_t os_thread_main;
void os_threads_lock(void);
void os_threads_unlock(void);

pthread_t os_thread_new_id(void);

/* Finds a thread, and keeps it in memory until `os_thread_unpin`. A call that may wake a higher
 * task uses these, so that it is not preempted with the list locked. */
OsThread_t *os_thread_pin(pthread_t id);

ARCH_INLINE void os_thread_unpin(OsThread_t *thread)
{
    arch_fetch_add(&thread->pins, -1);
}

/* The identifier for a `process` of <sched.h>, or 0. */
pthread_t os_thread_of_process(pid_t process);

/* The rest are called with the list locked. */

/* NULL if there is no such thread. */
OsThread_t *os_thread_find(pthread_t id);

/* Of these processors, the first that has the fewest threads. */
unsigned os_thread_choose_cpu(uint32_t cpus);

/* Lists a new thread, all zeros but for its task and its memory. That begins with `stack_bytes`,
 * and is in the bank of `cpu` if there is room. Returns NULL if the heap has none either. */
OsThread_t *os_thread_allocate(unsigned cpu, size_t stack_bytes);

/* Frees the threads that have ended, and that nobody can name or uses. */
void os_threads_reap(void);

/* Steps of a thread's end, each in the file of its subject, which need not be linked. */
void os_keys_destroy_values(void *thread);
void os_robust_abandon(OsThread_t *thread);

#endif
