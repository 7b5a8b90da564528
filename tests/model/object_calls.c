/* The words of a script for flags, pools, barriers, soft timers and channels. */
#include "actor.h"
#include "state.h"
#include "watch.h"
#include <kernel/channel.h>
#include <kernel/lifecycle.h>
#include <kernel/mailbox.h>
#include <kernel/soft_timer.h>
#include <kernel/wait_any.h>

enum { MOST = 2, BLOCK_BYTES = 1, ITEM_BYTES = 8 };

static IN_MEMORY Flags_t flags;
static IN_MEMORY Pool_t pool;
static IN_MEMORY char blocks[OS_POOL_BYTES(MOST, BLOCK_BYTES)];
static IN_MEMORY Barrier_t barrier;
static IN_MEMORY SoftTimer_t timer;
static IN_MEMORY Latest_t latest;
static IN_MEMORY Ring_t ring;
static IN_MEMORY uint32_t values[OS_LATEST_WORDS(ITEM_BYTES)],
    items[OS_RING_WORDS(MOST, ITEM_BYTES)];
static IN_MEMORY struct {
    void *block;
    _Alignas(8) char item[ITEM_BYTES];
    void *granted;
    Wait_t list[2];
} owned[MAX_TASKS];
static const World_t *objects;

static void never_called(SoftTimer_t *unused)
{
    (void)unused;
}

void object_calls_prepare(World_t *world, size_t capacity)
{
    initPool(&pool, blocks, capacity, BLOCK_BYTES);
    initBarrier(&barrier, capacity + 1);
    initLatest(&latest, values, ITEM_BYTES);
    initRing(&ring, items, capacity, ITEM_BYTES);
    timer = (SoftTimer_t){.callback = never_called, .due = FOREVER};
    objects = world;
    world->flags = &flags;
    world->pool = &pool;
    world->barrier = &barrier;
    /* So that the tickets wrap between the first waiter and the second. */
    flags.waiters.queue.lock = pool.waiters.queue.lock = (OsLock_t){UINTPTR_MAX, UINTPTR_MAX};
}

static void note_digit(uintptr_t digit)
{
    calls_note((char)('0' + digit));
}

static void do_flags(const Call_t *call)
{
    char letter = call->letter;
    unsigned how = (letter == 'o' ? 0 : FLAGS_CONSUME) | (letter == 'b' ? FLAGS_ALL : FLAGS_ANY);
    uint32_t mask = letter == 'b' ? 3 : letter == 'd' ? 2 : 1;
    uint32_t matched = waitFlagsUntil(&flags, mask, how, call->number);
    if (calls_ended(call, matched != 0))
        require(matched == mask, "the wrong flags have matched");
}

/* Whoever has a block writes to it, so two that have the same one race. */
static void keep(void *block)
{
    for (size_t index = 0; index < MAX_TASKS; index++)
        require(owned[index].block != block, "a block is out twice");
    watch_plain(block, BLOCK_BYTES, true);
    watch_plain(&owned[actor_index()].block, sizeof block, true);
    owned[actor_index()].block = block;
}

static void do_get(const Call_t *call)
{
    void *block = takeBlockUntil(&pool, call->number);
    if (calls_ended(call, block != NULL))
        keep(block);
}

static void do_put(const Call_t *call)
{
    (void)call;
    void **own = &owned[actor_index()].block, *block = *own;
    if (!block)
        return;
    watch_plain(block, BLOCK_BYTES, true);
    watch_plain(own, sizeof *own, true);
    *own = NULL;
    giveBlock(&pool, block);
}

static void do_meet(const Call_t *call)
{
    int result = waitBarrierUntil(&barrier, call->number);
    if (result == BARRIER_LAST)
        calls_note('L');
    else
        calls_ended(call, result);
}

/* One turn of a timer's task. It notes the round in which its call came. */
static void do_tick(const Call_t *call)
{
    (void)call;
    if (os_soft_timer_await(&timer))
        note_digit(machine_core->clock / ROUND);
    else
        calls_note('e');
}

/* Every byte of an item is its number. */
static char *own_item(int number)
{
    char *item = owned[actor_index()].item;
    watch_plain(item, ITEM_BYTES, true);
    return memset(item, number, ITEM_BYTES);
}

static void note_item(const char *item)
{
    watch_plain(item, ITEM_BYTES, false);
    for (size_t index = 0; index < ITEM_BYTES; index++)
        require(item[index] == item[0], "an item is torn");
    note_digit((unsigned char)item[0]);
}

/* The semaphore, or else the object that the letter names. It notes the letter of what it got. */
static void do_any(const Call_t *call)
{
    __auto_type own = &owned[actor_index()];
    char letter = call->letter, *item = own_item(0);
    watch_plain(own->list, sizeof own->list, true);
    own->list[0] = letter == 'e' ? WAIT_EVENT((Event_t *)objects->events[0])
                   : letter == 'm'
                       ? WAIT_MAILBOX((Mailbox_t *)objects->mailboxes[0], 'x', NULL, item)
                   : letter == 'f' ? WAIT_FLAGS(&flags, 1, FLAGS_CONSUME)
                                   : WAIT_POOL(&pool, &own->granted);
    own->list[1] = WAIT_SEMAPHORE((Semaphore_t *)objects->semaphores[0]);
    int index = waitAnyUntil(own->list, 2, call->number);
    if (index < 0)
        calls_ended(call, FAILURE);
    else
        calls_note((char)(index ? 's' : letter));
    watch_plain(item, ITEM_BYTES, false);
    require((item[0] != 0) == (!index && letter == 'm'), "a message goes to the wrong place");
    if (!index && letter == 'p')
        keep(own->granted);
}

static void do_drop(const Call_t *call)
{
    if (call->letter == 'f')
        watch_free(&flags, sizeof flags);
    else
        watch_free(&pool, sizeof pool);
}

#define SHORT_WORDS(X)                                                              \
    X(flag, setFlags(&flags, call->number))                                         \
    X(unflag, note_digit(clearFlags(&flags, call->number)))                         \
    X(blocks, note_digit(countFreeBlocks(&pool)))                                   \
    X(start, startTimer(&timer, call->number, call->letter == 'p' ? ROUND : 0))     \
    X(stop, calls_note(stopTimer(&timer) ? 'y' : 'n'))                              \
    X(depth, note_digit(countMessages((Mailbox_t *)objects->mailboxes[0], 0)))      \
    X(retire, endTimer(&timer))                                                     \
    X(idle, note_digit(MAX_TASKS + 1 - ARCH_READ(os_live_tasks)))                   \
    X(publish, writeLatest(&latest, own_item((int)call->number)))                   \
    X(sample, char *item = own_item(9); readLatest(&latest, item); note_item(item)) \
    X(push, calls_note(putRing(&ring, own_item((int)call->number)) ? 'y' : 'n'))    \
    X(pull, char *item = own_item(0); getRing(&ring, item); note_item(item))

#define DEFINE(word, statements)              \
    static void do_##word(const Call_t *call) \
    {                                         \
        (void)call;                           \
        statements;                           \
    }
SHORT_WORDS(DEFINE)

#define ROW(word, ...) {#word, do_##word},

bool object_calls_find(Call_t *call, const char *word)
{
    static const struct {
        const char *word;
        void (*run)(const Call_t *call);
    } words[] = {ROW(flags) ROW(get) ROW(put) ROW(meet) ROW(tick) ROW(drop) ROW(any)
                     SHORT_WORDS(ROW)};
    for (size_t index = 0; index < sizeof words / sizeof words[0]; index++) {
        if (strcmp(word, words[index].word) == 0)
            call->run = words[index].run;
    }
    return call->run;
}
