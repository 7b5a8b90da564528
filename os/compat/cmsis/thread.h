/* Threads. Any task has an id, which is its address. One from `osThreadNew` has more behind it. */
#ifndef OS_COMPAT_CMSIS_THREAD_H
#define OS_COMPAT_CMSIS_THREAD_H

#include <compat/cmsis/wait.h>
#include <compat/common/name.h>

/* Whoever sets the second of these retires the thread's memory. */
enum { OS_CMSIS_DETACHED = 1, OS_CMSIS_ENDING = 2 };

typedef struct {
    Task_t task;
    OsLabel_t label; /* its name, or else its function */
    uintptr_t key;   /* which tells it from a native task */
    uintptr_t life;  /* atomic: the bits above */
    osThreadFunc_t function;
    OsCmsisRetired_t *block; /* what it has from the heap, or NULL */
    uint32_t stack_bytes;    /* as asked for */
    uint32_t affinity;       /* atomic */
    uintptr_t *count;        /* [self] the one of `os_cmsis_thread_counts` that it is in */
} OsCmsisThread_t;

ARCH_INLINE uintptr_t os_cmsis_key_of(const Task_t *task)
{
    return (uintptr_t)task ^ 0xC3515C35;
}

/* NULL for a native task. This reads past such a one's end, where there is always more RAM. */
ARCH_INLINE OsCmsisThread_t *os_cmsis_thread_of(Task_t *task)
{
    OsCmsisThread_t *thread = (OsCmsisThread_t *)task;
    return ARCH_PEEK(thread->key) == os_cmsis_key_of(task) ? thread : NULL;
}

/* The task that an id stands for, or NULL. A thread that has ended has an id until it is joined or
 * detached. Any context. */
Task_t *os_cmsis_task_by_id(osThreadId_t id);

/* What a call on a live thread returns if it cannot be made, and else `osOK`. */
osStatus_t os_cmsis_check_thread(osThreadId_t id);

/* Atomic: how many threads each core has. */
extern uintptr_t os_cmsis_thread_counts[OS_CORES];

/* The core for a mask: of those in it, the first with the fewest threads. 0 if it has none. */
int os_cmsis_choose_core(uint32_t mask);

/* Starts the time slices of the caller's core, unless that was done. */
void os_cmsis_start_slices(void);

/* For a task that is ending: gives up its mutexes. Only a program with mutexes links this. */
void os_cmsis_give_up_mutexes(void) __attribute__((weak));

#endif
