/* Flags, a pool, a barrier, lists, a timer and channels: nothing is lost, doubled or torn. */
#include "stress.h"
#include <kernel/channel.h>
#include <kernel/soft_timer.h>
#include <kernel/wait_any.h>

enum { BLOCKS = 2, PARTIES = 3, BITS = 3, ALL_BITS = (1 << BITS) - 1, CAPACITY = 3 };

/* Each bit, each block, and the one key of each other object is in its object or with one actor. */
OS_CREATE_FLAGS(bits);
OS_CREATE_POOL(blocks, BLOCKS, 1);
OS_CREATE_SEMAPHORE(key, 1);
OS_CREATE_EVENT(key);
OS_CREATE_MAILBOX(key, 1, 1);
static atomic_uint things_out;
enum { FIRST_BLOCK = 1 << BITS, SEMAPHORE = FIRST_BLOCK << BLOCKS };
enum { EVENT = SEMAPHORE << 1, MAILBOX = EVENT << 1 };

OS_CREATE_BARRIER(meeting, PARTIES);
static atomic_uint passed, opened;

OS_STARTUP(objects)
{
    setFlags(&flags_bits, ALL_BITS);
    setEvent(&event_key);
    send(&mailbox_key, 1, 0, "k");
}

static unsigned thing_of(const char *block)
{
    return FIRST_BLOCK << (block - (char *)pool_blocks.blocks) / pool_blocks.stride;
}

/* Keeps what the actor has taken for a while, and gives it back. */
static void use(Actor_t *actor, unsigned things, void *block)
{
    require(!(atomic_fetch_or(&things_out, things) & things), "two have the same thing");
    if (actor->priority && below(actor, 2))
        sleepUntil(some_time(actor));
    things_out &= ~things;
    if (things & ALL_BITS)
        setFlags(&flags_bits, things);
    else if (things == SEMAPHORE)
        giveSemaphore(&semaphore_key);
    else if (things == EVENT)
        setEvent(&event_key);
    else if (things == MAILBOX)
        require(send(&mailbox_key, 1, 0, "k"), "a message is doubled");
    else
        giveBlock(&pool_blocks, block);
    actor->calls++;
}

static Time_t any_time(Actor_t *actor)
{
    return actor->priority && !below(actor, 4) ? FOREVER : some_time(actor);
}

void borrow_bits(Actor_t *actor)
{
    uint32_t mask = 1 + below(actor, ALL_BITS);
    unsigned how = below(actor, 4);
    Time_t time = any_time(actor);
    uint32_t bits = waitFlagsUntil(&flags_bits, mask, how, time);
    if (!succeeded(actor, bits != 0, time))
        return;
    require(how & FLAGS_ALL ? bits == mask : !(bits & ~mask), "the wrong flags have matched");
    if (how & FLAGS_CONSUME)
        use(actor, bits, NULL);
}

void borrow_block(Actor_t *actor)
{
    Time_t time = any_time(actor);
    char *block = takeBlockUntil(&pool_blocks, time);
    if (succeeded(actor, block != NULL, time))
        use(actor, thing_of(block), block);
}

void borrow_any(Actor_t *actor)
{
    char *block = NULL, byte = 0;
    uint32_t bits = 0;
    const Wait_t list[] = {WAIT_SEMAPHORE(&semaphore_key), WAIT_POOL(&pool_blocks, &block),
                           WAIT_EVENT(&event_key),
                           WAIT_FLAGS(&flags_bits, 3, FLAGS_ALL | FLAGS_CONSUME, &bits),
                           WAIT_MAILBOX(&mailbox_key, 1, NULL, &byte)};
    unsigned first = below(actor, 5), count = 1 + below(actor, first < 3 ? 3 : 5 - first);
    Time_t time = any_time(actor);
    int index = waitAnyUntil(list + first, count, time);
    index += succeeded(actor, index >= 0, time) ? (int)first : 0;
    require((index == 1) == !!block && (index == 3) == !!bits && (index == 4) == (byte == 'k'),
            "a wait has taken from the wrong object");
    const unsigned things[] = {SEMAPHORE, block ? thing_of(block) : 0, EVENT, bits, MAILBOX};
    if (index >= 0)
        use(actor, things[index], block);
}

void meet(Actor_t *actor)
{
    Time_t time = some_time(actor);
    int result = waitBarrierUntil(&barrier_meeting, time);
    passed += succeeded(actor, result != FAILURE, time);
    opened += result == BARRIER_LAST;
}

/* The timer's callback writes the channels, and whichever actor has the turn reads them. Another
 * turn is for starting and stopping the timer, each start of which must end in one call or one
 * stop. */
typedef struct {
    uint32_t number, check;
} Item_t;

OS_CREATE_LATEST(item, sizeof(Item_t));
OS_CREATE_RING(items, CAPACITY, sizeof(Item_t));
static atomic_bool is_reading, is_timing;
static atomic_uint calls_owed, published;
static uint32_t put, gotten, newest;

static void produce(SoftTimer_t *timer)
{
    (void)timer;
    writeLatest(&latest_item, &(Item_t){published + 1, scramble(published + 1)});
    published++;
    put += putRing(&ring_items, &(Item_t){put + 1, scramble(put + 1)});
    require(calls_owed-- > 0, "a timer calls too often");
}

OS_CREATE_TIMER(producer, OS_CORES, TOP_PRIORITY / 2, produce, 128);

void restart_timer(Actor_t *actor)
{
    if (atomic_exchange(&is_timing, true))
        return;
    calls_owed -= stopTimer(&timer_producer);
    if (below(actor, 4)) {
        calls_owed++;
        startTimer(&timer_producer, some_time(actor), 0);
    }
    is_timing = false;
    actor->calls += 2;
}

void read_channels(Actor_t *actor)
{
    if (atomic_exchange(&is_reading, true))
        return;
    Item_t item;
    uint32_t at_least = published;
    readLatest(&latest_item, &item);
    require(item.check == scramble(item.number), "a value is torn");
    require(item.number >= at_least && item.number >= newest, "a value is old");
    newest = item.number;
    if (getRing(&ring_items, &item))
        require(item.number == ++gotten && item.check == scramble(gotten),
                "an item is lost or torn");
    is_reading = false;
    actor->calls += 2;
}

void list_objects(World_t *world)
{
    world->flags = &flags_bits;
    world->pool = &pool_blocks;
    world->barrier = &barrier_meeting;
}

void close_objects(void)
{
    for (Time_t limit = getTime() + TIMEOUT; calls_owed; sleepFor(MOMENT))
        require(getTime() < limit, "a timer's call is lost");
    require(put - gotten == countRing(&ring_items), "an item is lost");
    require(getFlags(&flags_bits) == ALL_BITS, "a flag is lost");
    require(countFreeBlocks(&pool_blocks) == BLOCKS, "a block is lost");
    require(checkEvent(&event_key) && mailbox_key.first && takeSemaphoreUntil(&semaphore_key, 0) &&
                !takeSemaphoreUntil(&semaphore_key, 0),
            "a key is lost or doubled");
    giveSemaphore(&semaphore_key);
    require(passed == PARTIES * opened && !barrier_meeting.arrived, "a barrier has miscounted");
}
