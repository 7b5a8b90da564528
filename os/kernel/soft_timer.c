/* Timers with callbacks: a task that waits on the timer's queue, with the due time as its timeout.
 *
 * Only its own core may touch that timeout. So any other caller changes `due` and wakes the task,
 * which looks again. To put a timer off needs no wake-up: the task finds out at the old time.
 *
 * The run ends with its last live task. A timer's task stops counting as one while it has nothing
 * to wait for, and whoever next wakes it counts it again. */
#include <kernel/irq.h>
#include <kernel/lifecycle.h>
#include <kernel/queue.h>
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

/* In the timer's task: waits until a call is due. Returns false once the timer has ended. */
bool os_soft_timer_await(SoftTimer_t *timer)
{
    os_task_check_holds_nothing();
    for (;;) {
        uintptr_t saved = arch_mask();
        uintptr_t ticket = os_lock_acquire(&timer->queue.lock, saved);
        Time_t due = timer->due;
        bool ended = timer->ended;
        if (ended || due <= os_board_now()) {
            timer->due = timer->period ? os_time_add(due, timer->period) : FOREVER;
            os_lock_release(&timer->queue.lock, ticket);
            arch_restore(saved);
            return !ended;
        }
        if (due == FOREVER && !timer->idle) {
            timer->idle = true;
            if (arch_fetch_add(&os_live_tasks, -1) == 1 && ends_with_its_tasks())
                os_exit(0);
        }
        timer->awaited = due;
        os_queue_wait(&timer->queue, saved, due, OS_ON_TIMER);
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
    uintptr_t ticket = os_lock_acquire(&timer->queue.lock, saved);
    OS_CHECK(timer->callback && !timer->ended, OS_BAD_ARGUMENT);
    bool was_started = timer->due != FOREVER, is_started = due != FOREVER;
    timer->due = due;
    timer->period = period;
    timer->ended = ends;
    if (timer->idle && (is_started || ends)) {
        timer->idle = false;
        arch_fetch_add(&os_live_tasks, 1);
    }
    bool must_look = is_started ? due < timer->awaited : was_started || ends;
    Task_t *task = must_look ? os_queue_pop(&timer->queue) : NULL;
    os_lock_release(&timer->queue.lock, ticket);
    os_sched_wake_and_reschedule(task, saved);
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
    uintptr_t ticket = os_lock_acquire(&timer->queue.lock, saved);
    Time_t due = timer->due;
    os_lock_release(&timer->queue.lock, ticket);
    arch_restore(saved);
    return due;
}
