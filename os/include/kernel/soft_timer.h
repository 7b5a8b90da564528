/* Timers with callbacks.
 *
 * Each timer has a task of its own, which runs the callback. So a callback has a core and a
 * priority like any other work, delays nothing above that priority, and may block. A timer keeps
 * the run going only while it is started, or in its callback. */
#ifndef OS_KERNEL_SOFT_TIMER_H
#define OS_KERNEL_SOFT_TIMER_H

#include <kernel/request_layout.h>
#include <kernel/task.h>

/* A timer. `OS_CREATE_TIMER` or `createTimer` must set it up. */
typedef struct OsSoftTimer {
    OsRequests_t waiters; /* only its task waits here; the lock guards the whole timer */
    void (*callback)(struct OsSoftTimer *timer);
    Time_t due;     /* the time of the next call, or FOREVER while it is stopped */
    Time_t period;  /* or 0 */
    Time_t awaited; /* the time until which its task waits */
    bool idle;      /* its task does not count in `os_live_tasks` */
    bool ended;
} SoftTimer_t;

/* `OS_CREATE_TIMER(name, core, priority, callback)` defines `SoftTimer_t timer_<name>`, which is
 * stopped, and a task of that name on `core`, at `priority`. The task calls `callback`, a
 * `void (SoftTimer_t *)` that is already declared, on a stack of 256 words or as many as a fifth
 * argument gives.
 *
 * Faults: `wrong context` if the callback returns with a lock held or interrupts masked. */
#define OS_CREATE_TIMER(name, core, priority, ...) \
    OS_TIMER_(timer_##name, core, priority, __VA_ARGS__, 256, unused)

#define OS_TIMER_(timer, core, priority, function, words, ...)                              \
    SoftTimer_t timer OS_IN_IPC_(timer) = {                                                 \
        OS_NO_REQUESTS_, function, FOREVER, 0, 0, false, false};                            \
    static void os_run_##timer(void)                                                        \
    {                                                                                       \
        os_soft_timer_declare();                                                            \
        while (os_soft_timer_await(&(timer)))                                               \
            function(&(timer));                                                             \
    }                                                                                       \
    OS_REQUIRE_CORE_(core, #timer);                                                         \
    OS_REQUIRE_((priority) >= OS_MIN_PRIORITY && (priority) <= OS_MAX_PRIORITY,             \
                "the priority of " #timer " must be from 1 to 253");                        \
    OS_REQUIRE_((words) >= OS_MIN_STACK_WORDS,                                              \
                "the stack of " #timer " is too small to start on: the least is 32 words"); \
    OS_PLACE_TASK_(core, os_run_##timer, #timer, words, priority, NULL)

OS_BEGIN_C_

void os_soft_timer_declare(void);
bool os_soft_timer_await(SoftTimer_t *timer);

/* Sets up `timer`, stopped, to call `callback`, and creates its task: `task`, `name`, `core`,
 * `stack`, `words` and `priority` are as for `createTask`. To give a callback data of its own, make
 * the timer the first member of a structure.
 *
 * Context: anywhere. Never blocks.
 * Faults: `bad argument` if `timer` or `callback` is `NULL`, or as `createTask` does. */
void createTimer(SoftTimer_t *timer, Task_t *task, const char *name, int core, uint32_t *stack,
                 size_t words, int priority, void (*callback)(SoftTimer_t *timer));

/* Starts `timer` afresh, whether or not it is running. Its callback is due at the time `first` and,
 * unless `period` is 0, at `first + k * period`. Late calls queue, so they never drift. But a
 * `first` that is already a whole period past, such as 0, stands for now.
 *
 * Context: anywhere. Never blocks.
 * Faults: `bad argument` if `timer` was never set up, or has ended. */
void startTimer(SoftTimer_t *timer, Time_t first, Time_t period);

/* Stops `timer`, and drops the calls that are due. One that its task has already begun still runs.
 *
 * Context: anywhere. Never blocks.
 * Returns: whether a call was still to come. For a timer that calls once, `true` thus means that it
 * will not, and `false` that it has or is about to.
 * Faults: `bad argument` if `timer` was never set up, or has ended. */
bool stopTimer(SoftTimer_t *timer);

/* Stops `timer` for good, and lets its task end. Once `joinTaskUntil` has seen that, no callback
 * runs, and the timer, the task and the stack may be used again.
 *
 * Context: anywhere. Never blocks.
 * Faults: `bad argument` if `timer` was never set up, or has ended. */
void endTimer(SoftTimer_t *timer);

/* Reads when `timer` is next due.
 *
 * Context: anywhere. Never blocks.
 * Returns: that time, or `FOREVER` if it is stopped. */
Time_t getTimerDue(SoftTimer_t *timer);

OS_END_C_

#endif
