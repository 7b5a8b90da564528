/* Timers: one sorted list for each core, with the board's alarm set for its head. There is no tick.
 * timer.h gives each call's context. */
#include <kernel/deferred.h>
#include <kernel/timer.h>

static void set_alarm(const OsTimer_t *first)
{
    os_board_set_alarm(first ? first->when : FOREVER);
}

static inline void link_at(OsTimer_t **link, OsTimer_t *timer)
{
    timer->link = link;
    if ((timer->next = *link))
        timer->next->link = &timer->next;
    *link = timer;
}

void os_timer_start(OsTimer_t *timer, Time_t when, OsExpire_t *expire)
{
    OsTimer_t **head = &os_self->core->timers, **link = head, *next;
    while ((next = *link) && next->when <= when)
        link = &next->next;
    timer->when = when;
    timer->expire = expire;
    link_at(link, timer);
    if (link == head)
        set_alarm(timer);
}

static inline void unlink(OsTimer_t *timer)
{
    *timer->link = timer->next;
    if (timer->next)
        timer->next->link = timer->link;
    timer->link = NULL;
}

void os_timer_stop(OsTimer_t *timer)
{
    OsTimer_t **link = timer->link;
    if (!link)
        return;
    unlink(timer);
    if (link == &os_self->core->timers)
        set_alarm(*link);
}

bool os_timer_expire_first(OsCore_t *core)
{
    OsTimer_t *timer = core->timers;
    if (!timer || timer->when > os_board_now()) {
        set_alarm(timer);
        return false;
    }
    unlink(timer);
    timer->expire(timer);
    return true;
}

void os_timer_defer(OsTimer_t *timer)
{
    link_at(&os_self->core->timers, timer);
    os_deferred_activate(os_self->core);
}

/* Once the deferred-work task is active it takes all timers, so that they keep their order. The
 * alarm is off until it is done. */
OS_FLATTEN void os_timer_handle_irq(OsCore_t *core)
{
    uint32_t start = arch_cycles();
    while (!os_deferred_is_active(core)) {
        if (!os_timer_expire_first(core))
            return;
        if (arch_cycles() - start >= OS_BATCH_CYCLES)
            break;
    }
    set_alarm(os_deferred_is_active(core) ? NULL : core->timers);
}

/* A waker never touches the timer, which may be another core's. The task stops it when it runs
 * again, and a timer that expires before then finds the task gone from its queue. */
Result_t os_timer_suspend(Time_t time, OsExpire_t *expire)
{
    Task_t *self = os_self;
    os_irq_open_window();
    if (time == FOREVER)
        return arch_switch(self->core->ready);
    self->timed_out = false;
    os_timer_start(&self->timer, time, expire);
    arch_switch(self->core->ready);
    arch_mask();
    os_timer_stop(&self->timer);
    arch_unmask();
    return self->timed_out ? FAILURE : SUCCESS;
}
