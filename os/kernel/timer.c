/* Timers: one sorted list for each core, with the alarm set for its head. There is no tick. */
#include <kernel/timer.h>

static void set_alarm(const OsTimer_t *first)
{
    arch_set_alarm(first ? first->when : FOREVER);
}

void os_timer_start(OsTimer_t *timer, Time_t when, OsExpire_t *expire)
{
    OsTimer_t **head = &os_self->core->timers, **link = head, *next;
    while ((next = *link) && next->when <= when)
        link = &next->next;
    *timer = (OsTimer_t){.when = when, .next = next, .link = link, .expire = expire};
    *link = timer;
    if (next)
        next->link = &timer->next;
    if (link == head)
        arch_set_alarm(when);
}

ARCH_INLINE void unlink(OsTimer_t *timer)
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

void os_timer_interrupt(OsCore_t *core)
{
    uint32_t start = arch_cycles();
    OsTimer_t *timer = core->timers;
    while (timer && timer->when <= arch_now()) {
        unlink(timer);
        timer->expire(timer);
        timer = core->timers;
        if (arch_cycles() - start >= OS_BATCH_CYCLES)
            break;
    }
    set_alarm(timer);
}

Result_t os_suspend(Time_t time, OsExpire_t *expire)
{
    Task_t *self = os_self;
    os_let_interrupts_in();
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
