/* What the layer's waits share: timeouts, cancellation, and leaving an object. */
#ifndef OS_POSIX_WAIT_H
#define OS_POSIX_WAIT_H

#include <compat/posix/thread.h>
#include <errno.h>
#include <kernel/optional.h>
#include <kernel/semaphore.h>

/* A public object is room for the layer's own, which begins with the kernel's. */
#define OS_FITS(own, public) \
    _Static_assert(sizeof(own) <= sizeof(public) && _Alignof(own) <= _Alignof(public), #public)

/* For the calls that report through `errno`. */
ARCH_INLINE int os_errno_result(int error)
{
    if (!error)
        return 0;
    errno = error;
    return -1;
}

/* Turns a moment on a POSIX clock into the kernel's time. Returns false if either is invalid. */
bool os_timeout_of(clockid_t clock, const struct timespec *when, Time_t *time);

/* The same for a duration from now. */
bool os_timeout_after(const struct timespec *duration, Time_t *time);

/* An object may be destroyed as soon as its waiters have been woken. But until each is ready, its
 * timeout or a change of its priority still locks the queue. So an object counts the `users` that
 * are in a wait on it, and this lets them leave. Returns 0, or EBUSY if one has not been woken. */
int os_await_users(const OsQueue_t *queue, const uintptr_t *users);

/* The waits that `pthread_cancel` can end, which are linked only with it: see cancel.c. Each that
 * it ends returns FAILURE. */
typedef struct {
    void (*test)(void);
    /* With the queue locked, which the caller is about to join. Returns false if it must not. */
    bool (*watch)(OsQueue_t *queue);
    /* After `watch`, whatever that returned, and after the wait. Returns the true result. */
    Result_t (*unwatch)(OsQueue_t *queue, Result_t result);
    Result_t (*take_semaphore)(Semaphore_t *semaphore, Time_t time);
    Result_t (*join_task)(Task_t *task, Time_t time);
    Result_t (*sleep)(Time_t time);
} OsCancel_t;
extern const OsCancel_t os_optional_cancel __attribute__((weak));

ARCH_INLINE bool os_cancel_is_possible(void)
{
    return OS_IS_LINKED(cancel) && os_thread_current && !os_thread_current->refuses_cancel &&
           arch_is_unmasked();
}

/* Moves the caller if its affinity has changed: see affinity.c. */
extern void (*const os_optional_move)(void) __attribute__((weak));

ARCH_INLINE void os_affinity_point(void)
{
    if (OS_RARELY(OS_IS_LINKED(move)))
        os_optional_move();
}

/* The first step of a call that is a cancellation point. */
ARCH_INLINE void os_cancel_point(void)
{
    os_affinity_point();
    if (os_cancel_is_possible())
        os_optional_cancel.test();
}

/* Its last. A wait that has been given something returns, and the request stays pending. */
ARCH_INLINE int os_cancel_after(int error)
{
    if (error == ETIMEDOUT && os_cancel_is_possible())
        os_optional_cancel.test();
    return error;
}

/* The C library's sleeps know of neither, so the users of both link sleeps.c in their place. */
extern const char os_sleeps_are_points;

#endif
