/* Timers. One of the kernel's soft timers, the *daemon*, runs the functions of all.
 *
 * The running timers are a list in no order, so to start or stop one takes constant time. The
 * daemon looks through it for the soonest, with interrupts masked for one at a time. Whoever
 * changes what it has `planned` for makes it look again. To put a timer off needs no such look. */
#include <compat/cmsis/object.h>
#include <compat/cmsis/wait.h>
#include <kernel/control.h>
#include <kernel/run.h>
#include <kernel/soft_timer.h>

typedef struct Timer {
    OsCmsisObject_t object;
    osTimerFunc_t function;
    void *argument;
    struct Timer *next;
    struct Timer **link; /* what points at it; NULL while it is stopped */
    Time_t due __attribute__((packed, aligned(4)));
    uint32_t period; /* in ticks */
    bool is_periodic;
} Timer_t;
_Static_assert(sizeof(Timer_t) <= OS_CMSIS_TIMER_CB_SIZE, "<cmsis_os2_sizes.h>");

static OsLock_t lock; /* guards these, and each timer's place and times */
static Timer_t *running, **running_end = &running;
static Timer_t *cursor;  /* the next that the daemon looks at */
static Timer_t *soonest; /* of those that it has passed */
static Time_t planned = FOREVER;
static bool has_daemon;
static bool must_look; /* its last look is out of date */

static SoftTimer_t daemon;

static uintptr_t lock_timers(void)
{
    uintptr_t saved = arch_mask();
    os_lock_acquire_slow(&lock, saved);
    return saved;
}

static void unlock_timers(uintptr_t saved)
{
    os_lock_release(&lock, lock.serving);
    arch_restore(saved);
}

static void append(Timer_t *timer)
{
    timer->next = NULL;
    timer->link = running_end;
    *running_end = timer;
    running_end = &timer->next;
}

static void unlink(Timer_t *timer)
{
    if (cursor == timer)
        cursor = timer->next;
    if (soonest == timer)
        soonest = NULL;
    *(timer->next ? &timer->next->link : &running_end) = timer->link;
    *timer->link = timer->next;
    timer->link = NULL;
}

/* Returns with the timers locked. `soonest` is NULL if that was stopped or put off meanwhile. */
static uintptr_t look(void)
{
    uintptr_t saved = lock_timers();
    must_look = false;
    soonest = NULL;
    planned = FOREVER;
    for (cursor = running; cursor; saved = lock_timers()) {
        if (cursor->due < planned) {
            soonest = cursor;
            planned = cursor->due;
        }
        cursor = cursor->next;
        unlock_timers(saved);
    }
    return saved;
}

/* Calls the soonest function if that is due, and else sets the daemon for it. That may undo
 * another's request for a look, which `must_look` then shows. Returns whether to look again. */
static bool step(void)
{
    uintptr_t saved = look();
    Time_t due = planned;
    Timer_t *timer = soonest;
    if (!timer || due > os_board_now()) {
        unlock_timers(saved);
        startTimer(&daemon, due, 0);
        return ARCH_READ(must_look) || (!timer && due != FOREVER);
    }
    osTimerFunc_t function = timer->function;
    void *argument = timer->argument;
    const char *name = timer->object.label.name;
    unlink(timer);
    if (timer->is_periodic) {
        timer->due += (Time_t)timer->period * OS_CMSIS_TICK_NS;
        append(timer);
    }
    planned = 0;
    unlock_timers(saved);
    if (name)
        traceMark(name);
    function(argument);
    ARCH_WRITE(os_self->mark, NULL); /* the name may not outlast the timer */
    return true;
}

static void run_due_timers(SoftTimer_t *unused)
{
    (void)unused;
    os_cmsis_await_start();
    while (step()) {
    }
}

/* The caller cannot be stopped between a change and the look that this needs. */
static void hold_core(void (*change)(void))
{
    if (!os_core_in_handler())
        change();
}

static void create_daemon(void)
{
    enum { WORDS = (OS_TIMER_THREAD_STACK_SIZE + 2 * OS_CMSIS_SPARE_STACK_BYTES) / 4 };
    static uintptr_t is_claimed;
    static Task_t task;
    static uint32_t stack[WORDS];
    if (ARCH_READ(is_claimed))
        return;
    hold_core(lockScheduler);
    if (!arch_swap(&is_claimed, true)) {
        createTimer(&daemon, &task, "timers", 1, stack, WORDS, OS_TIMER_THREAD_PRIO,
                    run_due_timers);
        uintptr_t saved = lock_timers();
        has_daemon = true;
        bool is_needed = running; /* on another core */
        unlock_timers(saved);
        if (is_needed)
            startTimer(&daemon, 0, 0);
    }
    hold_core(unlockScheduler);
}

/* Stops a timer, and then starts it unless `ticks` is 0. Returns whether it was running. */
static bool change(Timer_t *timer, uint32_t ticks)
{
    Time_t due = ticks ? os_cmsis_after(ticks) : FOREVER;
    hold_core(lockScheduler);
    uintptr_t saved = lock_timers();
    bool was_running = timer->link;
    if (was_running)
        unlink(timer);
    if (ticks) {
        timer->due = due;
        timer->period = ticks;
        append(timer);
    }
    /* With no timer left, the daemon must not keep the run going. */
    bool needs_look = has_daemon && (due < planned || (was_running && !running));
    must_look |= needs_look;
    unlock_timers(saved);
    if (needs_look)
        startTimer(&daemon, 0, 0);
    hold_core(unlockScheduler);
    return was_running;
}

OS_API osTimerId_t osTimerNew(osTimerFunc_t func, osTimerType_t type, void *argument,
                              const osTimerAttr_t *attr)
{
    if (!func || (type != osTimerOnce && type != osTimerPeriodic))
        return NULL;
    Timer_t *timer = os_cmsis_create(OS_CMSIS_TIMER, sizeof *timer, attr, 0);
    if (timer) {
        timer->function = func;
        timer->argument = argument;
        timer->is_periodic = type == osTimerPeriodic;
        create_daemon();
    }
    return timer;
}

OS_API const char *osTimerGetName(osTimerId_t timer_id)
{
    return os_cmsis_name_of(timer_id, OS_CMSIS_TIMER);
}

OS_API osStatus_t osTimerStart(osTimerId_t timer_id, uint32_t ticks)
{
    if (os_cmsis_in_interrupt())
        return osErrorISR;
    Timer_t *timer = os_cmsis_object(timer_id, OS_CMSIS_TIMER);
    if (!timer || !ticks)
        return osErrorParameter;
    change(timer, ticks);
    return osOK;
}

OS_API osStatus_t osTimerStop(osTimerId_t timer_id)
{
    if (os_cmsis_in_interrupt())
        return osErrorISR;
    Timer_t *timer = os_cmsis_object(timer_id, OS_CMSIS_TIMER);
    return !timer ? osErrorParameter : change(timer, 0) ? osOK : osErrorResource;
}

OS_API uint32_t osTimerIsRunning(osTimerId_t timer_id)
{
    const Timer_t *timer = os_cmsis_object(timer_id, OS_CMSIS_TIMER);
    if (!timer || os_cmsis_in_interrupt())
        return false;
    uintptr_t saved = lock_timers();
    bool is_running = timer->link;
    unlock_timers(saved);
    return is_running;
}

OS_API osStatus_t osTimerDelete(osTimerId_t timer_id)
{
    osStatus_t status = os_cmsis_invalidate(timer_id, OS_CMSIS_TIMER);
    if (status == osOK) {
        change(timer_id, 0);
        os_cmsis_destroy(timer_id);
    }
    return status;
}
