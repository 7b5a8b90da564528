#include "timebase.h"

#include "ending.h"

#include <stddef.h>

picoseconds now;
uint64_t activity;

static struct alarm *alarms; /* the earliest first; of equals, the first that was set */

uint64_t clock_count(const struct clock *clock)
{
    return clock->base + (uint64_t)((now - clock->since) * clock->hz / SECOND);
}

picoseconds clock_time_of(const struct clock *clock, uint64_t count)
{
    if (count <= clock->base)
        return clock->since;
    if (!clock->hz)
        return END_OF_TIME;
    picoseconds when = clock->since + ((count - clock->base) * SECOND + clock->hz - 1) / clock->hz;
    return when < END_OF_TIME && count != UINT64_MAX ? when : END_OF_TIME;
}

uint64_t clock_count_at(const struct clock *clock, picoseconds when)
{
    if (when >= END_OF_TIME)
        return UINT64_MAX;
    if (when <= clock->since)
        return clock->base;
    return clock->base + 1 + (uint64_t)((when - 1 - clock->since) * clock->hz / SECOND);
}

static void retime_alarms(const struct clock *clock)
{
    struct alarm *moved = NULL;
    for (struct alarm **link = &alarms, *alarm; (alarm = *link);) {
        if (alarm->clock != clock) {
            link = &alarm->next;
            continue;
        }
        *link = alarm->next;
        alarm->is_set = false;
        alarm->next = moved;
        moved = alarm;
    }
    for (struct alarm *alarm; (alarm = moved);) {
        moved = alarm->next;
        alarm_at_count(alarm, clock, alarm->count);
    }
}

void clock_set_count(struct clock *clock, uint64_t count)
{
    clock->base = count;
    clock->since = now;
    retime_alarms(clock);
}

static void follow_parent(struct clock *clock)
{
    uint64_t hz = clock->parent ? clock->parent->hz : 0;
    clock_set_hz(clock, clock->divisor ? hz * clock->multiplier / clock->divisor : 0);
}

void clock_set_hz(struct clock *clock, uint64_t hz)
{
    if (hz == clock->hz)
        return;
    if (clock->most_hz && hz > clock->most_hz)
        refuse("%s would run at %g MHz, and its limit is %g MHz", clock->name, (double)hz / MHZ,
               (double)clock->most_hz / MHZ);
    uint64_t count = clock_count(clock);
    clock->hz = hz;
    clock_set_count(clock, count);
    for (struct clock *child = clock->first_child; child; child = child->sibling)
        follow_parent(child);
}

void clock_derive(struct clock *clock, struct clock *parent, uint64_t multiplier, uint64_t divisor)
{
    if (clock->parent) {
        struct clock **link = &clock->parent->first_child;
        while (*link != clock)
            link = &(*link)->sibling;
        *link = clock->sibling;
    }
    if (parent) {
        clock->sibling = parent->first_child;
        parent->first_child = clock;
    }
    clock->parent = parent;
    clock->multiplier = multiplier;
    clock->divisor = divisor;
    follow_parent(clock);
}

bool clock_depends_on(const struct clock *clock, const struct clock *source)
{
    while (clock && clock != source)
        clock = clock->parent;
    return clock != NULL;
}

void alarm_cancel(struct alarm *alarm)
{
    if (!alarm->is_set)
        return;
    struct alarm **link = &alarms;
    while (*link != alarm)
        link = &(*link)->next;
    *link = alarm->next;
    alarm->is_set = false;
}

void alarm_at(struct alarm *alarm, picoseconds when)
{
    alarm_cancel(alarm);
    alarm->when = when > now ? when : now;
    alarm->clock = NULL;
    alarm->is_set = true;
    struct alarm **link = &alarms;
    while (*link && (*link)->when <= alarm->when)
        link = &(*link)->next;
    alarm->next = *link;
    *link = alarm;
}

void alarm_at_count(struct alarm *alarm, const struct clock *clock, uint64_t count)
{
    alarm_at(alarm, clock_time_of(clock, count));
    alarm->clock = clock;
    alarm->count = count;
}

void alarm_after(struct alarm *alarm, const struct clock *clock, uint64_t cycles)
{
    alarm_at_count(alarm, clock, clock_count(clock) + cycles);
}

picoseconds alarms_next(void)
{
    return alarms ? alarms->when : END_OF_TIME;
}

picoseconds alarms_next_waking(void)
{
    const struct alarm *alarm = alarms;
    while (alarm && alarm->is_passive && !(alarm->may_wake && alarm->may_wake(alarm->context)))
        alarm = alarm->next;
    return alarm ? alarm->when : END_OF_TIME;
}

void time_advance(picoseconds when)
{
    for (struct alarm *alarm; (alarm = alarms) && alarm->when <= when;) {
        alarms = alarm->next;
        alarm->is_set = false;
        now = alarm->when;
        activity++;
        alarm->ring(alarm->context);
    }
    if (when > now)
        now = when;
}
