/* Timers with callbacks: a task that waits on the timer's queue, with the due time as its timeout.
 *
 * Only its own core may touch that timeout. So any other caller changes `due` and wakes the task,
 * which looks again. To put a timer off needs no wake-up: the task finds out at the old time.
 *
 * The run ends with its last live task. A timer's task stops counting as one while it has nothing
 * to wait for, and whoever next wakes it counts it again. */
#include <kernel/irq.h>
#include <kernel/lifecycle.h>
#include <kernel/request.h>
#include <kernel/run.h>
#include <kernel/soft_timer.h>
#include <kernel/timer.h>

/* Atomic: the declared tasks that have turned out to be timers'. */
uintptr_t os_declared_timers;

void os_soft_timer_declare(void)
{
    arch_fetch_add(&os_declared_timers, 1);
}

/* A program of only handlers and timers runs on, as one of only handlers does. */
static bool ends_with_its_tasks(void)
{
    return os_handlers_end - os_handlers_start == 0 ||
           ARCH_READ(os_declared_timers) < (size_t)(os_tasks_end - os_tasks_start);
}

static void count_as_live(SoftTimer_t *timer)
{
    if (timer->idle)
        arch_fetch_add(&os_live_tasks, 1);
    timer->idle = false;
}

/* The task is served only by a change that it must look at, whose view is 1. */
static uint32_t match(OsRequests_t *requests, const Task_t *waiter, uint32_t view)
{
    (void)requests, (void)waiter;
    return view;
}

static bool grant(OsRequests_t *requests, Task_t *waiter, uint32_t matched)
{
    (void)requests, (void)waiter, (void)matched;
    return false;
}

/* Another task may abort the wait of an idle one, or end it. */
static bool may_leave(OsRequests_t *requests, const Task_t *waiter)
{
    (void)waiter;
    count_as_live((SoftTimer_t *)requests);
    return true;
}

static const OsService_t service = {OS_REQUEST_OPS, match, grant, may_leave};

/* In the timer's task: waits until a call is due. Returns false once the timer has ended. */
bool os_soft_timer_await(SoftTimer_t *timer)
{
    os_task_check_holds_nothing();
    for (;;) {
        uintptr_t saved = arch_mask();
        os_lock_acquire(&timer->waiters.queue.lock, saved);
        Time_t due = timer->due;
        bool ended = timer->ended;
        if (ended || due <= os_board_now()) {
            timer->due = timer->period ? os_time_add(due, timer->period) : FOREVER;
            os_requests_unlock(&timer->waiters, saved);
            return !ended;
        }
        if (due == FOREVER && !timer->idle) {
            timer->idle = true;
            if (arch_fetch_add(&os_live_tasks, -1) == 1 && ends_with_its_tasks())
                os_exit(0);
        }
        timer->awaited = due;
        os_requests_block(&timer->waiters, &service, saved, due, OS_ON_TIMER);
    }
}

static void run(void *argument)
{
    SoftTimer_t *timer = argument;
    while (os_soft_timer_await(timer))
        timer->callback(timer);
}

OS_API void createTimer(SoftTimer_t *timer, Task_t *task, const char *name, int core,
                        uint32_t *stack, size_t words, int priority,
                        void (*callback)(SoftTimer_t *timer))
{
    OS_CHECK(timer && callback, OS_BAD_ARGUMENT);
    *timer = (SoftTimer_t){.callback = callback, .due = FOREVER};
    createTask(task, name, core, stack, words, priority, run, timer);
}

/* Returns whether a call was still to come. */
static bool change(SoftTimer_t *timer, Time_t due, Time_t period, bool ends)
{
    uintptr_t saved = arch_mask();
    os_lock_acquire(&timer->waiters.queue.lock, saved);
    OS_CHECK(timer->callback && !timer->ended, OS_BAD_ARGUMENT);
    bool was_started = timer->due != FOREVER, is_started = due != FOREVER;
    timer->due = due;
    timer->period = period;
    timer->ended = ends;
    if (is_started || ends)
        count_as_live(timer);
    if (is_started ? due < timer->awaited : was_started || ends)
        os_requests_serve(&timer->waiters, saved, 1);
    else
        os_requests_unlock(&timer->waiters, saved);
    return was_started;
}

OS_API void startTimer(SoftTimer_t *timer, Time_t first, Time_t period)
{
    Time_t now = os_board_now();
    change(timer, os_time_add(first, period) <= now ? now : first, period, false);
}

OS_API bool stopTimer(SoftTimer_t *timer)
{
    return change(timer, FOREVER, 0, false);
}

OS_API void endTimer(SoftTimer_t *timer)
{
    change(timer, FOREVER, 0, true);
}

OS_API Time_t getTimerDue(SoftTimer_t *timer)
{
    uintptr_t saved = arch_mask();
    os_lock_acquire(&timer->waiters.queue.lock, saved);
    Time_t due = timer->due;
    os_requests_unlock(&timer->waiters, saved);
    return due;
}
