/* Mutexes, resources, a condition and spinlocks: exclusion, and the priorities that they give. */
#include "stress.h"

enum { MUTEXES = 4, MONITOR = MUTEXES - 1, MOST_HELD = 3, SPINLOCKS = 2, SPIN_BURST = 6 };

static Lock_var_t mutexes[MUTEXES], spinlocks[SPINLOCKS];
OS_CREATE_RESOURCE(low, TOP_PRIORITY - 3);
OS_CREATE_RESOURCE(high, TOP_PRIORITY + 1);
static Resource_t *const resources[LOCKS - MUTEXES] = {&resource_low, &resource_high};

/* Each lock guards one of these, and the spinlocks the last. */
static volatile struct {
    const Actor_t *holder;
    uint32_t entries;
} rooms[LOCKS + SPINLOCKS];

/* The monitor's mutex guards the rest. */
OS_CREATE_CONDITION(change);
static uint32_t signals;
static struct {
    bool waiting;
    Time_t broadcast; /* when the first since it began to wait had returned, or 0 */
} sleepers[WORKERS];

static void enter_room(Actor_t *actor, unsigned room)
{
    require(!rooms[room].holder, "two hold one lock");
    rooms[room].holder = actor;
    rooms[room].entries++;
    actor->entries++;
}

static void exit_room(const Actor_t *actor, unsigned room)
{
    require(rooms[room].holder == actor, "two hold one lock");
    rooms[room].holder = NULL;
}

static unsigned held_from(const Actor_t *actor, unsigned first)
{
    unsigned held = 0;
    for (unsigned lock = first; lock < LOCKS; lock++)
        held += actor->depths[lock];
    return held;
}

/* Only a lock above all that it holds is waited for with no timeout, so no cycle is a deadlock. */
static bool acquire(Actor_t *actor, unsigned lock)
{
    Time_t time = !held_from(actor, lock) && below(actor, 2) ? FOREVER : some_time(actor);
    Result_t result = SUCCESS;
    if (lock >= MUTEXES)
        result = getResourceUntil(resources[lock - MUTEXES], time);
    else if (time == FOREVER)
        mutex_lock(&mutexes[lock]);
    else
        result = mutex_lock_until(&mutexes[lock], time);
    if (succeeded(actor, result, time) && !actor->depths[lock]++)
        enter_room(actor, lock);
    return result;
}

static void release(Actor_t *actor, unsigned lock)
{
    if (!--actor->depths[lock])
        exit_room(actor, lock);
    if (lock < MUTEXES)
        mutex_unlock(&mutexes[lock]);
    else
        releaseResource(resources[lock - MUTEXES]);
    actor->calls++;
}

void lock_one(Actor_t *actor)
{
    unsigned lock = below(actor, LOCKS);
    bool allowed = lock < MUTEXES ? !actor->depths[lock]
                                  : actor->priority <= resources[lock - MUTEXES]->ceiling;
    if (allowed && held_from(actor, 0) < MOST_HELD)
        acquire(actor, lock);
}

void unlock_one(Actor_t *actor)
{
    unsigned first = below(actor, LOCKS);
    for (unsigned lock = first; lock < first + LOCKS; lock++) {
        if (actor->depths[lock % LOCKS]) {
            release(actor, lock % LOCKS);
            return;
        }
    }
}

void unlock_all(Actor_t *actor)
{
    while (held_from(actor, 0))
        unlock_one(actor);
}

/* It waits for no other task while it holds the mutex, so `endTask` need not wait long. */
void visit_mutex(Actor_t *actor)
{
    unsigned lock = below(actor, MUTEXES);
    if (!acquire(actor, lock))
        return;
    if (below(actor, 2))
        sleepFor(below(actor, MOMENT));
    release(actor, lock);
}

bool holds_a_lock(const Actor_t *actor)
{
    return held_from(actor, 0);
}

void await_condition(Actor_t *actor)
{
    /* The wait ends in a lock with no timeout. */
    if (held_from(actor, MONITOR + 1) || !(actor->depths[MONITOR] || acquire(actor, MONITOR)))
        return;
    uint32_t signals_before = signals;
    sleepers[actor->id].waiting = true;
    sleepers[actor->id].broadcast = 0;
    Time_t time = some_time(actor);
    exit_room(actor, MONITOR);
    Result_t result = waitConditionUntil(&condition_change, &mutexes[MONITOR], time);
    enter_room(actor, MONITOR);
    sleepers[actor->id].waiting = false;
    Time_t broadcast = sleepers[actor->id].broadcast;
    if (succeeded(actor, result, time))
        require(broadcast || signals != signals_before, "a condition wakes with no signal");
    else
        require(!broadcast || broadcast >= time, "a broadcast is lost");
    release(actor, MONITOR);
}

void signal_condition(Actor_t *actor)
{
    if (!actor->depths[MONITOR] && !acquire(actor, MONITOR))
        return;
    if (below(actor, 2)) {
        signals++;
        signalCondition(&condition_change);
    } else {
        broadcastCondition(&condition_change);
        Time_t now = getTime();
        for (unsigned id = 0; id < WORKERS; id++) {
            if (sleepers[id].waiting && !sleepers[id].broadcast)
                sleepers[id].broadcast = now;
        }
    }
    actor->calls++;
    release(actor, MONITOR);
}

void change_priority(Actor_t *actor)
{
    actor->priority = 1 + below(actor, TOP_PRIORITY);
    setPriority(actor->priority);
    actor->calls++;
}

/* Nested, released in either order, and with a wake-up under them. */
static void spin_once(Actor_t *actor)
{
    unsigned first = below(actor, SPINLOCKS), count = SPINLOCKS - first;
    for (unsigned lock = first; lock < SPINLOCKS; lock++) {
        spinlock_lock(&spinlocks[lock]);
        enter_room(actor, LOCKS + lock);
    }
    give_one(actor);
    for (unsigned left = count, index = below(actor, count); left; left--, index++) {
        exit_room(actor, LOCKS + first + index % count);
        spinlock_unlock(&spinlocks[first + index % count]);
    }
    actor->calls += 2 * count;
}

/* In bursts, since two short sections would seldom meet. */
void spin(Actor_t *actor)
{
    for (unsigned round = 0; round < SPIN_BURST; round++)
        spin_once(actor);
}

/* The audit checks what is added to `ceiling_priority`. */
void check_priority(const Actor_t *actor)
{
    int due = 0;
    for (unsigned lock = MUTEXES; lock < LOCKS; lock++) {
        if (actor->depths[lock] && resources[lock - MUTEXES]->ceiling > due)
            due = resources[lock - MUTEXES]->ceiling;
    }
    require(os_self->ceiling_priority == due && getPriority() >= due &&
                getPriority() >= actor->priority,
            "a task runs below its priority");
}

void list_locks(World_t *world)
{
    for (unsigned lock = 0; lock < LOCKS; lock++) {
        world->mutexes[world->mutex_count++] =
            lock < MUTEXES ? &mutexes[lock].mutex : &resources[lock - MUTEXES]->mutex;
    }
}

void close_locks(void)
{
    uint32_t balance = 0;
    for (unsigned room = 0; room < LOCKS + SPINLOCKS; room++)
        balance += rooms[room].entries;
    for (unsigned id = 0; id < ACTORS; id++)
        balance -= actors[id].entries;
    require(!balance, "an update under a lock is lost");
    for (unsigned lock = 0; lock < MUTEXES; lock++) {
        require(mutex_lock_until(&mutexes[lock], 0), "a mutex stays locked");
        mutex_unlock(&mutexes[lock]);
    }
    require(!resource_low.mutex.owner && !resource_high.mutex.owner, "a resource stays locked");
}
