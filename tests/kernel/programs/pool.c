/* Pools: every block once, waiters by priority, handlers, and pools made at run time.
 * run:
 * run: cores=1
 */
#include "check.h"
#include <kernel/pool.h>

enum { COUNT = 5, BYTES = 41 };
OS_CREATE_POOL(declared, COUNT, BYTES);
static OS_CREATE_POOL(single, 1, 1);
OS_TASK(main, 1, 256, 5);

static void *got;

static void take_and_give(void *letter)
{
    void *block = takeBlockUntil(&pool_single, FOREVER);
    assert(block == got);
    step((int)(uintptr_t)letter);
    giveBlock(&pool_single, block);
}

OS_IRQ_HANDLER(giver, 1, IRQ_SOFTWARE)
{
    assert(!takeBlockUntil(&pool_single, 0));
    giveBlock(&pool_single, got);
}

/* Blocks are filled to their ends, even as they go back: the pool keeps nothing in them. */
static void drain_and_refill(Pool_t *pool, size_t bytes)
{
    for (size_t round = 0; round < 3; round++) {
        char *blocks[COUNT];
        for (size_t index = 0; index < COUNT; index++) {
            assert(countFreeBlocks(pool) == COUNT - index);
            blocks[index] = takeBlockUntil(pool, round ? 0 : FOREVER);
            assert(blocks[index] && (uintptr_t)blocks[index] % _Alignof(max_align_t) == 0);
            memset(blocks[index], (int)index, bytes);
        }
        Time_t time = getTime() + MOMENT / 10;
        assert(!takeBlockUntil(pool, 0) && !takeBlockUntil(pool, time) && getTime() >= time);
        for (size_t turn = 0; turn < COUNT; turn++) {
            size_t index = (2 * turn + round) % COUNT;
            assert(blocks[index][0] == index && blocks[index][bytes - 1] == index);
            giveBlock(pool, blocks[index]);
            memset(blocks[index], 0xFF, bytes);
        }
    }
}

OS_TASKENTRY(main)
{
    drain_and_refill(&pool_declared, BYTES);
    static const uint8_t sizes[] = {1, 16, 17, 48, 100};
    for (size_t index = 0; index < sizeof sizes; index++) {
        static _Alignas(16) char storage[OS_POOL_BYTES(COUNT, 100) + 2];
        Pool_t made;
        memset(storage, 0xFF, sizeof storage);
        initPool(&made, storage + 1, COUNT, sizes[index]);
        drain_and_refill(&made, sizes[index]);
        assert(storage[0] == 0xFF && storage[1 + OS_POOL_BYTES(COUNT, sizes[index])] == 0xFF);
    }

    got = takeBlockUntil(&pool_single, 0);
    start(2, 3, take_and_give, 'c');
    start(3, 2, take_and_give, 'e');
    start(4, 7, take_and_give, 'a');
    start(1, 3, take_and_give, 'd');
    start(2, 4, take_and_give, 'b');
    raiseInterrupt(1);
    finish();
    assert(steps_were("abcde") && countFreeBlocks(&pool_single) == 1);

    /* A block that is handed to a lower task cannot be taken from it. */
    assert(takeBlockUntil(&pool_single, 0) == got);
    start(1, 1, take_and_give, 'a');
    giveBlock(&pool_single, got);
    assert(!takeBlockUntil(&pool_single, 0));
    finish();
}
