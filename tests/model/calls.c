/* The words of a script. Each makes one kernel call, checks it and notes what it saw. */
#include "actor.h"
#include "script.h"
#include "state.h"
#include "watch.h"
#include <kernel/control.h>

enum { MAX_CAPACITY = 2, MAX_MESSAGE = 12, SPINLOCKS = 3, STACK_WORDS = OS_MIN_STACK_WORDS + 8 };

static const uint8_t ceilings[RESOURCES] = {6, 8};

static IN_MEMORY Lock_var_t mutexes[MUTEXES], spinlocks[SPINLOCKS];
static IN_MEMORY Resource_t resources[RESOURCES];
static IN_MEMORY Semaphore_t semaphore;
static IN_MEMORY Event_t event;
static IN_MEMORY Condition_t condition;
static IN_MEMORY Mailbox_t mailbox;
static IN_MEMORY _Alignas(8) uint32_t slots[OS_MAILBOX_WORDS(MAX_CAPACITY, MAX_MESSAGE)];
static IN_MEMORY uint32_t stacks[MAX_TASKS][STACK_WORDS];
static IN_MEMORY struct {
    _Alignas(8) char bytes[MAX_MESSAGE];
    uint8_t source;
} messages[MAX_TASKS];

/* Whoever holds a lock writes its byte, so two holders race. The spinlocks' are the last. */
static IN_MEMORY char guarded[LOCKS + SPINLOCKS];

void calls_prepare(World_t *world, size_t mailbox_capacity, size_t message_bytes)
{
    require(mailbox_capacity <= MAX_CAPACITY && message_bytes <= MAX_MESSAGE, "too large a box");
    initMailbox(&mailbox, slots, mailbox_capacity, message_bytes);
    for (size_t index = 0; index < MUTEXES; index++)
        world->mutexes[world->mutex_count++] = &mutexes[index].mutex;
    for (size_t index = 0; index < RESOURCES; index++) {
        initResource(&resources[index], ceilings[index]);
        world->mutexes[world->mutex_count++] = &resources[index].mutex;
    }
    object_calls_prepare(world, mailbox_capacity);
    world->semaphores[0] = &semaphore;
    world->events[0] = &event;
    world->mailboxes[0] = &mailbox;
    /* So that the tickets wrap between the first waiter and the second. */
    OsQueue_t *queues[] = {&semaphore.queue, &event.queue, &condition.queue, &mailbox.queue};
    for (size_t index = 0; index < sizeof queues / sizeof queues[0]; index++)
        queues[index]->lock = (OsLock_t){UINTPTR_MAX, UINTPTR_MAX};
}

bool script_is_spinlock(const OsLock_t *lock)
{
    return (const void *)lock >= (void *)spinlocks &&
           (const void *)lock < (void *)(spinlocks + SPINLOCKS);
}

unsigned calls_ceiling_priority(const Actor_t *actor)
{
    unsigned priority = 0;
    for (size_t index = 0; index < RESOURCES; index++) {
        if (actor->depths[MUTEXES + index] && ceilings[index] > priority)
            priority = ceilings[index];
    }
    return priority;
}

static Actor_t *me(void)
{
    return &actors[actor_index()];
}

static void append(char *notes, unsigned letter)
{
    size_t length = strlen(notes);
    require(length < MAX_NOTES, "too many notes");
    notes[length] = (char)letter;
}

static bool may_time_out(const Call_t *call, Time_t now)
{
    return now >= call->number || (scripts[actor_index()].aborted && call->number != FOREVER);
}

/* The chip has one clock, and a waker's core may be the first to see that a wait's time is up. */
static Time_t latest_clock(void)
{
    Time_t latest = 0;
    for (const Core_t *core = machine_cores; core < machine_cores + OS_CORES; core++)
        latest = core->clock > latest ? core->clock : latest;
    return latest;
}

/* Checks and notes how a wait has ended. */
static bool ended(const Call_t *call, Result_t result)
{
    require(result || may_time_out(call, latest_clock()), "a wait fails before its time");
    if (call->number != FOREVER)
        append(me()->notes, result ? 'y' : 'n');
    return result;
}

void calls_note(char letter)
{
    append(me()->notes, (unsigned char)letter);
}

bool calls_ended(const Call_t *call, Result_t result)
{
    return ended(call, result);
}

/* Makes the call that has no timeout, or its `...Until` form. */
#define WAIT(call, untimed, timed, ...)                                     \
    ended(call, (call)->number == FOREVER ? (untimed(__VA_ARGS__), SUCCESS) \
                                          : timed(__VA_ARGS__, (call)->number))

/* Locks. The mutexes are a, b and c, and the resources q and r. */

static size_t lock_index(const Call_t *call)
{
    return call->letter < 'q' ? call->letter - 'a' : MUTEXES + call->letter - 'q';
}

static void hold(size_t lock)
{
    for (const Actor_t *other = actors; other < actors + MAX_TASKS; other++)
        require(other == me() || !other->depths[lock], "two tasks hold one lock");
    me()->depths[lock]++;
    watch_plain(&guarded[lock], 1, true);
}

static void let_go(size_t lock)
{
    watch_plain(&guarded[lock], 1, true);
    me()->depths[lock]--;
}

static void do_lock(const Call_t *call)
{
    size_t lock = lock_index(call);
    if (lock < MUTEXES ? WAIT(call, mutex_lock, mutex_lock_until, &mutexes[lock])
                       : WAIT(call, getResource, getResourceUntil, &resources[lock - MUTEXES]))
        hold(lock);
}

static void do_unlock(const Call_t *call)
{
    size_t lock = lock_index(call);
    if (!me()->depths[lock])
        return;
    let_go(lock);
    if (lock < MUTEXES)
        mutex_unlock(&mutexes[lock]);
    else
        releaseResource(&resources[lock - MUTEXES]);
}

static void do_await(const Call_t *call)
{
    size_t lock = lock_index(call);
    let_go(lock);
    WAIT(call, waitCondition, waitConditionUntil, &condition, &mutexes[lock]);
    hold(lock);
}

static void do_spin(const Call_t *call)
{
    spinlock_lock(&spinlocks[lock_index(call)]);
    watch_plain(&guarded[LOCKS + lock_index(call)], 1, true);
}

/* Messages. Every byte of one is its number, and its source is the sender's letter. */

static void do_send(const Call_t *call)
{
    size_t index = actor_index();
    char *bytes = messages[index].bytes;
    watch_plain(bytes, mailbox.bytes, true);
    memset(bytes, '1' + me()->sent++, mailbox.bytes);
    ended(call, sendUntil(&mailbox, call->letter, 'a' + index, bytes, call->number));
    watch_plain(bytes, mailbox.bytes, true);
    memset(bytes, 0, mailbox.bytes);
}

static void do_receive(const Call_t *call)
{
    __auto_type message = &messages[actor_index()];
    Result_t result =
        receiveUntil(&mailbox, call->letter, &message->source, message->bytes, call->number);
    watch_plain(message, sizeof *message, true);
    for (size_t index = 0; index < MAX_MESSAGE; index++) {
        bool filled = result && index < mailbox.bytes;
        require(message->bytes[index] == (filled ? message->bytes[0] : 0), "a message is torn");
    }
    if (result) {
        append(me()->notes, message->source);
        append(me()->notes, message->bytes[0]);
    } else {
        ended(call, result);
    }
    memset(message, 0, sizeof *message);
}

/* Tasks, and the lives of objects. */

static void do_sleep(const Call_t *call)
{
    sleepUntil(call->number);
    require(may_time_out(call, machine_core->clock), "a sleep ends before its time");
}

static void do_create(const Call_t *call)
{
    size_t index = call->letter - 'A';
    createTask(&machine_tasks[index], NULL, (int)scripts[index].core + 1, stacks[index],
               STACK_WORDS, (int)scripts[index].priority, actor_main, NULL);
}

static void do_join(const Call_t *call)
{
    ended(call, joinTaskUntil(&machine_tasks[call->letter - 'A'], call->number));
}

static void do_free(const Call_t *call)
{
    if (call->letter < 'a' && control_calls_free)
        control_calls_free(call->letter - 'A');
    if (call->letter < 'a')
        watch_free(&machine_tasks[call->letter - 'A'], sizeof(Task_t));
    else if (call->letter == 's')
        watch_free(&semaphore, sizeof semaphore);
    else if (call->letter == 'e')
        watch_free(&event, sizeof event);
    else if (call->letter == 'm')
        watch_free(&mailbox, sizeof mailbox);
    else
        watch_free(&mutexes[lock_index(call)], sizeof mutexes[0]);
}

#define SHORT_WORDS(X)                                                                        \
    X(take, WAIT(call, takeSemaphore, takeSemaphoreUntil, &semaphore))                        \
    X(give, giveSemaphore(&semaphore))                                                        \
    X(wait, WAIT(call, waitEvent, waitEventUntil, &event))                                    \
    X(set, setEvent(&event))                                                                  \
    X(notify, notifyEvent(&event))                                                            \
    X(clear, clearEvent(&event))                                                              \
    X(check, bool set = checkEvent(&event); append(me()->notes, '0' + set))                   \
    X(signal, signalCondition(&condition))                                                    \
    X(broadcast, broadcastCondition(&condition))                                              \
    X(unspin, spinlock_unlock(&spinlocks[lock_index(call)]))                                  \
    X(mask, uint32_t saved = enterCritical(); me()->saved = saved)                            \
    X(unmask, exitCritical(me()->saved))                                                      \
    X(raise, raiseInterrupt((int)scripts[call->letter - 'A'].core + 1))                       \
    X(yield, yield())                                                                         \
    X(hold, lockScheduler())                                                                  \
    X(release, unlockScheduler())                                                             \
    X(slice, setTimeSlice(call->number))                                                      \
    X(busy, machine_point((Point_t){.kind = AT_TIME, .value = call->number, .site = "busy"})) \
    X(priority, setPriority((int)call->number); me()->priority = call->number)                \
    X(effective, int effective = getPriority(); append(me()->notes, '0' + effective))         \
    X(mark, append(marks, 'A' + actor_index()))                                               \
    X(end, me()->started = me()->ending = true)

#define DEFINE(word, statements)              \
    static void do_##word(const Call_t *call) \
    {                                         \
        (void)call;                           \
        statements;                           \
    }
SHORT_WORDS(DEFINE)

#define ROW(word, ...) {#word, do_##word},

bool calls_find(Call_t *call, const char *word)
{
    static const struct {
        const char *word;
        void (*run)(const Call_t *call);
    } words[] = {{"lock", do_lock},   {"unlock", do_unlock}, {"await", do_await},
                 {"spin", do_spin},   {"send", do_send},     {"receive", do_receive},
                 {"sleep", do_sleep}, {"create", do_create}, {"join", do_join},
                 {"free", do_free},   SHORT_WORDS(ROW)};
    for (size_t index = 0; index < sizeof words / sizeof words[0]; index++) {
        if (strcmp(word, words[index].word) == 0)
            call->run = words[index].run;
    }
    return call->run || object_calls_find(call, word) ||
           (control_calls_find && control_calls_find(call, word));
}
