/* Simulated time: the tree of clocks, and the alarms that wait for a clock's count or a time. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef unsigned __int128 picoseconds __attribute__((aligned(8)));

#define NS          ((picoseconds)1000)
#define US          (1000 * NS)
#define MS          (1000 * US)
#define SECOND      (1000 * MS)
#define END_OF_TIME (NS << 64)
#define MHZ         UINT64_C(1000000)

extern picoseconds now;

/* Counts alarms and stores. While it stands still, nothing that a core can poll has changed. */
extern uint64_t activity;

/* An oscillator, a divider, or a counter that they drive. */
struct clock {
    const char *name;
    uint64_t most_hz; /* 0 for no limit */

    uint64_t hz; /* 0 while it is stopped */
    struct clock *parent, *first_child, *sibling;
    uint64_t multiplier, divisor;
    picoseconds since; /* when its count was `base` */
    uint64_t base;
};

/* For an oscillator. The clocks below it follow. */
void clock_set_hz(struct clock *clock, uint64_t hz);

/* A null parent or a factor of 0 stops it. */
void clock_derive(struct clock *clock, struct clock *parent, uint64_t multiplier, uint64_t divisor);

uint64_t clock_count(const struct clock *clock);
void clock_set_count(struct clock *clock, uint64_t count);

/* At its present rate; END_OF_TIME if it never gets there. */
picoseconds clock_time_of(const struct clock *clock, uint64_t count);

/* The first count that comes no earlier than `when`, or UINT64_MAX. */
uint64_t clock_count_at(const struct clock *clock, picoseconds when);

bool clock_depends_on(const struct clock *clock, const struct clock *source);

struct alarm {
    void (*ring)(void *context);
    void *context;
    bool is_passive;                 /* it cannot wake a core, so it does not keep a run alive */
    bool (*may_wake)(void *context); /* for one of which that is not always so */

    bool is_set;
    picoseconds when;
    const struct clock *clock; /* with `count`, so that `when` follows a change of rate */
    uint64_t count;
    struct alarm *next;
};

void alarm_at(struct alarm *alarm, picoseconds when);
void alarm_at_count(struct alarm *alarm, const struct clock *clock, uint64_t count);
void alarm_after(struct alarm *alarm, const struct clock *clock, uint64_t cycles);
void alarm_cancel(struct alarm *alarm);

picoseconds alarms_next(void);
picoseconds alarms_next_waking(void);

/* Moves `now` on, if `when` is later, and rings the alarms on the way. */
void time_advance(picoseconds when);
