/* Time slices. While the head of the ready list has an equal, a timer of its priority runs, and at
 * its end puts the head behind its equals. Like any timer, it never interrupts a higher task.
 *
 * Whatever changes the head, or gives it an equal, leads to `os_timer_scan`, which comes here
 * first. If a higher task has taken the core, what was used of the slice is kept, by priority, so
 * that frequent preemption cannot keep the equals from their turn. */
#include <kernel/control.h>
#include <kernel/sched.h>
#include <kernel/slice.h>

/* A shorter slice could be over before its task has begun to run. */
#define SHORTEST_NS ((1000 * OS_MS(1000) - 1) / BOARD_CLOCK_HZ + 1)

/* Only its core uses one, with interrupts masked. */
typedef struct {
    Time_t length;  /* 0 for no slices */
    uintptr_t task; /* whose slice the timer ends, or 0. It is only compared: it may have ended. */
    unsigned shift; /* `used` counts in units of 1 << shift nanoseconds */
    bool is_offer;  /* from `os_slice_offer` */
    OsTimer_t timer;
    uint16_t used[OS_KERNEL_PRIORITY];
} OsSlices_t;

static OsSlices_t slices[OS_CORES];

/* The timer can outlast its task's turn: the task may be on its way to block, or its priority may
 * just have fallen. The head then has no slice to end, and may be the idle task. */
static void end_slice(OsTimer_t *timer)
{
    OsSlices_t *own = &slices[arch_core_index()];
    OsCore_t *core = os_self->core;
    Task_t *head = core->ready;
    bool has_slice = own->task == (uintptr_t)head && timer->priority == head->effective_priority;
    own->task = 0;
    if (!has_slice)
        return;
    os_sched_remove(core, head);
    os_sched_insert(core, head, false);
}

/* Whether the slice's task is ready, and the first of its priority. */
static bool was_preempted(const OsSlices_t *own, const OsCore_t *core)
{
    const Task_t *first = core->ready;
    while (first->effective_priority > own->timer.priority)
        first = first->last_equal->next;
    return first != core->ready && (uintptr_t)first == own->task;
}

static void pause_slice(OsSlices_t *own, const OsCore_t *core)
{
    OsTimer_t *timer = &own->timer;
    if (was_preempted(own, core)) {
        Time_t now = os_board_now(), left = timer->when > now ? timer->when - now : 0;
        own->used[timer->priority] = (own->length - left) >> own->shift;
    }
    os_timer_stop(timer);
    own->task = 0;
}

static void start_slice(OsSlices_t *own, const Task_t *head)
{
    uint16_t *used = &own->used[head->effective_priority];
    Time_t left = own->length;
    if (OS_RARELY(*used)) {
        Time_t spent = (Time_t)*used << own->shift;
        left = left > spent ? left - spent : 0;
        *used = 0;
    }
    own->task = (uintptr_t)head;
    own->timer.when = os_time_add(os_board_now(), left);
    os_timer_add(&own->timer, head->effective_priority);
}

/* Under the scheduler lock, the timer is left to run. So it is while a task that has left the ready
 * list is on its way to block. */
static __attribute__((noinline)) OsTimer_t *follow(OsCore_t *core, int steps, OsSlices_t *own)
{
    const Task_t *head = core->ready;
    if (own->length && core->level == head->effective_priority) {
        bool has_equal = head != &core->idle && head->last_equal != head &&
                         (!os_slice_applies || os_slice_applies(head, !own->is_offer));
        if (own->task && (own->task != (uintptr_t)head || !has_equal ||
                          own->timer.priority != head->effective_priority))
            pause_slice(own, core);
        if (has_equal && !own->task)
            start_slice(own, head);
    }
    return os_timer_walk(core, steps);
}

/* Mostly there is no slice and no need of one, or the head's runs on. */
static OsTimer_t *follow_and_scan(OsCore_t *core, int steps)
{
    OsSlices_t *own = &slices[arch_core_index()];
    const Task_t *head = core->ready;
    bool is_alone = head->last_equal == head || head == &core->idle;
    bool is_settled =
        is_alone ? !own->task
                 : own->task == (uintptr_t)head && own->timer.priority == head->effective_priority;
    return is_settled ? os_timer_walk(core, steps) : follow(core, steps, own);
}

OS_OPTIONAL(slices, follow_and_scan);

ARCH_INLINE void set_length(Time_t ns, bool is_offer)
{
    OS_LINK(slices);
    OsSlices_t *own = &slices[arch_core_index()];
    Time_t length = ns == FOREVER ? 0 : ns && ns < SHORTEST_NS ? SHORTEST_NS : ns;
    unsigned shift = 0;
    while (length >> shift > UINT16_MAX)
        shift++;
    uintptr_t saved = arch_mask();
    if (!is_offer || !own->length) {
        os_timer_stop(&own->timer);
        own->timer.expire = end_slice;
        own->timer.is_timeout = true; /* so that another interrupt starts the next slice */
        own->task = 0;
        own->length = length;
        own->shift = shift;
        own->is_offer = is_offer;
    }
    os_self->core->limit = 0;
    os_sched_reschedule(saved);
}

OS_API void setTimeSlice(Time_t ns)
{
    set_length(ns, false);
}

void os_slice_offer(Time_t ns)
{
    set_length(ns, true);
}

void os_slice_pass_on(const Task_t *next)
{
    OsSlices_t *own = &slices[arch_core_index()];
    if (own->task == (uintptr_t)os_self)
        own->task = (uintptr_t)next;
}
