/* The stress test. In each round, workers with random cores and priorities make random calls on a
 * few shared objects, and so do interrupt handlers. Every call checks what it can at once. A
 * referee stops the cores now and then to audit the kernel's data, and closes the books when the
 * round's workers have ended. */
#ifndef STRESS_H
#define STRESS_H

#include <assert.h>

#define require(condition, text) assert((condition) && (text))

#include "../model/invariants.h"
#include <stdatomic.h>

enum {
    WORKERS = 3 * OS_CORES + 1,
    FIRST_VICTIM = WORKERS + OS_CORES, /* each core's handler is an actor too */
    VICTIMS = (OS_CORES + 1) / 2,
    ACTORS = FIRST_VICTIM + VICTIMS,
    TOP_PRIORITY = 8, /* of workers */
    LOCKS = 6,
    BOXES = 2,
    DESTS = 2,
};

/* About as long as a few calls take, so that timeouts meet wake-ups. QEMU's clock is the host's. */
#define ON_QEMU (BOARD_NS_PER_TICK == 100)
#define MOMENT  (ON_QEMU ? 64000U : (unsigned)(2000 * 1000000000ULL / SOC_CLOCK_HZ))

/* What has not happened in this time never will. */
#define TIMEOUT (ON_QEMU ? OS_MS(30000) : 1000 * (Time_t)MOMENT)

/* Only the actor writes these during a round, but for `aborts`. */
typedef struct {
    uint32_t random;
    uint8_t id;
    uint8_t priority; /* 0 in a handler */
    uint8_t depths[LOCKS];
    uint32_t calls;    /* to the kernel's objects and scheduler */
    uint32_t timeouts; /* waits that failed, other than tries */
    uint32_t entries;  /* into locks and spinlocks */
    uint32_t sent[BOXES][DESTS];
    uint32_t last_received[BOXES][DESTS][ACTORS];
    uint32_t message_sum; /* of those sent, less those received */
    atomic_int aborts;    /* that may yet make its waits fail early */
} Actor_t;

extern Actor_t actors[ACTORS];

static inline uint32_t scramble(uint32_t value)
{
    value = (value ^ value >> 16) * 0x7FEB352DU;
    value = (value ^ value >> 15) * 0x846CA68BU;
    return value ^ value >> 16;
}

static inline unsigned below(Actor_t *actor, unsigned limit)
{
    actor->random = actor->random * 1664525 + 1013904223;
    return (uint64_t)actor->random * limit >> 32;
}

/* A try, or a time that is about to come. A handler always gets a try. */
static inline Time_t some_time(Actor_t *actor)
{
    if (!actor->priority || !below(actor, 4))
        return 0;
    return getTime() + below(actor, MOMENT << below(actor, 3));
}

/* Counts a wait, and checks that it did not fail early. */
static inline bool succeeded(Actor_t *actor, Result_t result, Time_t time)
{
    actor->calls++;
    require(result || !time || getTime() >= time || actor->aborts-- > 0,
            "a wait fails before its time");
    actor->timeouts += !result && time;
    return result;
}

/* Each kind of object has its moves, its place in the audit and its books. Those that a handler
 * may make take their time from `some_time`. */

void lock_one(Actor_t *actor);
void unlock_one(Actor_t *actor);
void unlock_all(Actor_t *actor);
void visit_mutex(Actor_t *actor);
bool holds_a_lock(const Actor_t *actor);
void await_condition(Actor_t *actor);
void signal_condition(Actor_t *actor);
void change_priority(Actor_t *actor);
void spin(Actor_t *actor);
void check_priority(const Actor_t *actor);
void list_locks(World_t *world);
void close_locks(void);

void give_one(Actor_t *actor);
void take_one(Actor_t *actor);
void borrow_token(Actor_t *actor);
void pass_baton(Actor_t *actor);
void await_news(Actor_t *actor);
void spread_news(Actor_t *actor);
void list_signals(World_t *world);
void close_signals(void);

void send_one(Actor_t *actor);
void receive_one(Actor_t *actor);
void list_mailboxes(World_t *world);
void close_mailboxes(void);

void borrow_bits(Actor_t *actor);
void borrow_block(Actor_t *actor);
void borrow_any(Actor_t *actor);
void meet(Actor_t *actor);
void restart_timer(Actor_t *actor);
void read_channels(Actor_t *actor);
void list_objects(World_t *world);
void close_objects(void);

void suspend_worker(Actor_t *actor);
void meddle(Actor_t *actor);
void wake_victims(Actor_t *actor);
void close_control(void);
/* The referee lets others control a worker's task between these two. */
void offer_worker(unsigned id, Task_t *task);
void withdraw_worker(unsigned id);

/* A worker's entry. Its argument is its actor. */
void work(void *argument);
void close_interrupts(void);

/* Stops the other cores, and checks the kernel's data. Their handlers call `stand_still`. */
void audit(void);
void stand_still(void);

#endif
