/* Pools: blocks of one size, taken and given back in constant time, by handlers too.
 *
 * Blocks are aligned as `malloc` aligns them. The kernel keeps nothing inside a block, and never
 * clears one. A block has no owner, so one task may take it and another give it back. */
#ifndef OS_KERNEL_POOL_H
#define OS_KERNEL_POOL_H

#include <kernel/request_layout.h>

/* The most blocks of one pool. */
#define OS_POOL_MAX_BLOCKS 65535

/* A pool. `OS_CREATE_POOL` or `initPool` must set it up. */
typedef struct OsPool {
    OsRequests_t waiters; /* its lock guards the whole pool */
    void *blocks;
    uint16_t *links;     /* one for each block: see os/kernel/pool.c */
    uint32_t stride;     /* from one block to the next */
    uint32_t reciprocal; /* of the stride, scaled by 2^32 and rounded up */
    uint16_t count;
    uint16_t used;   /* the blocks from this index on were never taken */
    uint16_t taken;  /* how many are out now */
    uint16_t newest; /* the block that was given back last, while `taken` is below `used` */
} Pool_t;

#define OS_BLOCK_ALIGNMENT_ 16
#define OS_STRIDE_(bytes) \
    (((bytes) + OS_BLOCK_ALIGNMENT_ - 1) / OS_BLOCK_ALIGNMENT_ * OS_BLOCK_ALIGNMENT_)
#define OS_RECIPROCAL_(stride) ((uint32_t)(UINT32_MAX / (stride) + 1))

/* The bytes of storage that `initPool` needs for `count` blocks of `bytes` each. */
#define OS_POOL_BYTES(count, bytes) ((OS_STRIDE_(bytes) + 2) * (count) + OS_BLOCK_ALIGNMENT_ - 1)

/* Defines `Pool_t pool_<name>`, with `count` blocks of `bytes` each. The blocks are ordinary zeroed
 * data. */
#define OS_CREATE_POOL(name, count, bytes) OS_POOL_(pool_##name, count, bytes)

/* One declaration, so that `static` may stand before it. */
#define OS_POOL_(pool, count, bytes)                                                          \
    Pool_t os_blocks_##pool[OS_STRIDE_(bytes) * (count) / sizeof(Pool_t) + 1]                 \
        __attribute__((aligned(OS_BLOCK_ALIGNMENT_))) OS_ZERO_,                               \
        os_links_##pool[(count) * sizeof(uint16_t) / sizeof(Pool_t) + 1] OS_ZEROED_IPC_(pool) \
            OS_ZERO_,                                                                         \
        pool OS_IN_IPC_(pool) = {OS_NO_REQUESTS_,                                             \
                                 os_blocks_##pool,                                            \
                                 (uint16_t *)os_links_##pool,                                 \
                                 OS_STRIDE_(bytes),                                           \
                                 OS_RECIPROCAL_(OS_STRIDE_(bytes)),                           \
                                 (count),                                                     \
                                 0,                                                           \
                                 0,                                                           \
                                 0};                                                          \
    OS_REQUIRE_((count) >= 1 && (count) <= OS_POOL_MAX_BLOCKS && (bytes) >= 1,                \
                #pool " needs 1 to 65535 blocks, of 1 byte or more")

OS_BEGIN_C_

/* Sets up `pool`, which must not be in use, with `count` blocks of `bytes` each. `storage` has
 * `OS_POOL_BYTES(count, bytes)` bytes, of any alignment and contents.
 *
 * Context: anywhere. Never blocks.
 * Faults: `bad argument` if `pool` or `storage` is `NULL`, `count` is not from 1 to
 * `OS_POOL_MAX_BLOCKS`, `bytes` is 0, or the blocks would not fit in the address space. */
void initPool(Pool_t *pool, void *storage, size_t count, size_t bytes);

/* Takes a block from `pool` or, if all are out, waits for one until `time`.
 *
 * Context: a task with interrupts unmasked. May block. As a try: anywhere.
 * Returns: the block, or `NULL` if `time` came first.
 * Faults: `bad argument` if `pool` was never set up. */
void *takeBlockUntil(Pool_t *pool, Time_t time);

/* Hands `block` to the first waiter of `pool` or, if there is none, puts it back.
 *
 * Context: anywhere. Never blocks.
 * Faults: `bad argument` if `block` is not the start of one of the pool's blocks, or is not out. */
void giveBlock(Pool_t *pool, void *block);

/* Counts the blocks of `pool` that are not out.
 *
 * Context: anywhere. Never blocks.
 * Returns: that number. */
size_t countFreeBlocks(Pool_t *pool);

OS_END_C_

#endif
