/* How threads wait, and how others end their waits.
 *
 * A suspension, a resumption and a deletion each end a wait, even one with no timeout. Such a wait
 * is the kernel's untimed one all the same, so it has no timer, and deadlocks are found. The waiter
 * only notes its object in `awaited`. Its own core does the rest, as a timeout would: end_wait.c.
 *
 * A waiter's `key` holds its request, and then its result, which is negative for an error. */
#ifndef OS_COMPAT_CMSIS_WAIT_H
#define OS_COMPAT_CMSIS_WAIT_H

#include <compat/cmsis/layer.h>
#include <kernel/request.h>

/* What the layer keeps for each task, native ones too. The brackets are those of Task_t. */
typedef struct {
    const void *awaited;    /* [self] the object of its wait in the layer; for a delay, itself */
    const void *to_end;     /* [joiners] the object of a wait that its core is to end */
    uintptr_t lost_mutexes; /* atomic: how many of those below others have deleted */
    uint16_t mutexes; /* [self] how many of the layer's a thread has acquired and not released */
    bool was_deleted; /* the object of its wait was; set by whoever ends that wait */
    bool must_move;   /* atomic: its affinity has changed */
} OsCmsisTask_t;

extern ARCH_TASK_LOCAL(OsCmsisTask_t, os_cmsis_task);

ARCH_INLINE OsCmsisTask_t *os_cmsis_task_of(const Task_t *task)
{
    return ARCH_LOCAL_OF(task, os_cmsis_task);
}

ARCH_INLINE bool os_cmsis_holds_mutexes(void)
{
    return os_cmsis_task.mutexes != (uint16_t)ARCH_READ(os_cmsis_task.lost_mutexes);
}

/* Moves the caller as its affinity says, if it can. Only what sets `must_move` links this. */
void os_cmsis_move(void) __attribute__((weak));

ARCH_INLINE void os_cmsis_move_if_asked(void)
{
    if (OS_RARELY(ARCH_READ(os_cmsis_task.must_move)))
        os_cmsis_move();
}

/* These two go around a wait. The second returns false if it timed out, or was ended. */

ARCH_INLINE void os_cmsis_begin_wait(const void *object)
{
    os_self->timed_out = false;
    ARCH_WRITE(os_cmsis_task.awaited, object);
    arch_fence();
}

ARCH_INLINE bool os_cmsis_finish_wait(void)
{
    arch_fence();
    ARCH_WRITE(os_cmsis_task.awaited, NULL);
    return !os_self->timed_out;
}

/* Sleeps until `time`, unless the wait is ended. */
void os_cmsis_sleep(Time_t time);

/* Masks interrupts and locks an object. Returns `saved`. */
ARCH_INLINE uintptr_t os_cmsis_lock(OsRequests_t *waiters)
{
    uintptr_t saved = arch_mask();
    os_lock_acquire(&waiters->queue.lock, saved);
    return saved;
}

/* For a caller whose request cannot be met now: waits in `state` until `time`, from
 * `os_cmsis_deadline`. It unlocks the object, and returns the result. */
int32_t os_cmsis_block(OsRequests_t *waiters, const OsService_t *service, uintptr_t saved,
                       Time_t time, OsState_t state);

/* The same, after a try. */
ARCH_INLINE int32_t os_cmsis_wait(OsRequests_t *waiters, const OsService_t *service,
                                  uintptr_t saved, Time_t time, OsState_t state)
{
    uint32_t matched = service->match(waiters, os_self, 0);
    if (!matched)
        return os_cmsis_block(waiters, service, saved, time, state);
    service->grant(waiters, os_self, matched);
    os_requests_unlock(waiters, saved);
    return (int32_t)os_self->key;
}

/* For a caller that has just locked the object: its first waiter whose time is not up, or NULL. It
 * drops the others, and may unlock meanwhile. */
Task_t *os_cmsis_drop_overdue(OsRequests_t *waiters, uintptr_t saved);
ARCH_INLINE Task_t *os_cmsis_first_waiter(OsRequests_t *waiters, uintptr_t saved)
{
    Task_t *first = waiters->queue.first;
    return first && first->timed ? os_cmsis_drop_overdue(waiters, saved) : first;
}

/* Takes off a waiter that the caller has served, unlocks the object, and wakes that waiter. */
osStatus_t os_cmsis_wake(OsRequests_t *waiters, Task_t *waiter, uintptr_t saved);

/* Between two steps of a walk along a list that `lock` guards: lets interrupts, higher tasks and
 * other cores in. Returns false if the list may have changed, so that the walk must start again.
 * After OS_LOCK_RETRIES such `restarts` it pauses no more. */
bool os_cmsis_pause_walk(OsLock_t *lock, uintptr_t saved, unsigned *restarts);

/* A step of a walk through all tasks, under the registry's lock. `index` counts the steps from 0,
 * and `task` is from the step before. Returns NULL at the end. */
Task_t *os_cmsis_next_task(size_t index, const Task_t *task);

/* Whether a task is in a wait of the layer. */
ARCH_INLINE bool os_cmsis_is_waiting(const Task_t *task)
{
    unsigned state = ARCH_READ(task->state);
    return (state == OS_SLEEPING || state >= OS_ON_MUTEX) &&
           ARCH_READ(os_cmsis_task_of(task)->awaited);
}

/* Ends such a wait. On another core that happens later, if the caller cannot wait. */
void os_cmsis_end_wait(Task_t *task);

/* Ends all waits on an object. Then the kernel touches it no more. */
void os_cmsis_end_waits_on(const void *object);

#endif
