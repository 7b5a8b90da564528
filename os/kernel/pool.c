/* Pools: a request queue and a stack of free blocks. A waiter gets its block in its `buffer`.
 *
 * The stack is linked through `links`, outside the blocks, so a stray write to a free block cannot
 * mislead the kernel. The link of a block that is out is OUT, which shows a second give. Blocks
 * that were never taken are not on the stack, so a pool needs no loop to set it up. */
#include <kernel/pool.h>
#include <kernel/proxy.h>

enum { OUT = OS_POOL_MAX_BLOCKS };

ARCH_INLINE Pool_t *pool_of(OsRequests_t *requests)
{
    return (Pool_t *)requests;
}

static inline uint32_t match(OsRequests_t *requests, const Task_t *waiter, uint32_t view)
{
    (void)waiter, (void)view;
    return pool_of(requests)->count - pool_of(requests)->taken;
}

static inline bool grant(OsRequests_t *requests, Task_t *waiter, uint32_t free_blocks)
{
    Pool_t *pool = pool_of(requests);
    uint16_t *links = pool->links;
    unsigned index = pool->newest;
    if (pool->taken++ == pool->used)
        index = pool->used++;
    else
        pool->newest = links[index];
    links[index] = OUT;
    waiter->buffer = (char *)pool->blocks + index * pool->stride;
    return free_blocks > 1;
}

static const OsService_t service = {OS_REQUEST_OPS, match, grant, NULL};

OS_API void initPool(Pool_t *pool, void *storage, size_t count, size_t bytes)
{
    OS_CHECK(pool && storage && count - 1 < OS_POOL_MAX_BLOCKS && bytes, OS_BAD_ARGUMENT);
    uintptr_t blocks = OS_STRIDE_((uintptr_t)storage);
    size_t stride = OS_STRIDE_(bytes);
    OS_CHECK(blocks && stride && stride + sizeof(uint16_t) <= (UINTPTR_MAX - blocks) / count,
             OS_BAD_ARGUMENT);
    *pool = (Pool_t){.blocks = (void *)blocks,
                     .links = (uint16_t *)(blocks + count * stride),
                     .stride = stride,
                     .reciprocal = OS_RECIPROCAL_((uint32_t)stride),
                     .count = count};
}

OS_API void *takeBlockUntil(Pool_t *pool, Time_t time)
{
    OS_CHECK(pool->count, OS_BAD_ARGUMENT);
    uintptr_t saved = os_wait_mask(time);
    os_lock_acquire(&pool->waiters.queue.lock, saved);
    bool served = os_requests_wait(&pool->waiters, &service, saved, time, OS_ON_POOL);
    return served ? os_self->buffer : NULL;
}

/* The reciprocal is (2^32 + e) / stride, with e below the stride. So for the offset of block i the
 * product is i * 2^32 + i * e, and i * e is below 2^32 as that offset is. */
OS_API void giveBlock(Pool_t *pool, void *block)
{
    uintptr_t offset = (uintptr_t)block - (uintptr_t)pool->blocks;
    uint32_t index = (uint64_t)(uint32_t)offset * pool->reciprocal >> 32;
    OS_CHECK((uintptr_t)index * pool->stride == offset, OS_BAD_ARGUMENT);
    uintptr_t saved = arch_mask();
    os_lock_acquire(&pool->waiters.queue.lock, saved);
    OS_CHECK(index < pool->used && pool->links[index] == OUT, OS_BAD_ARGUMENT);
    pool->links[index] = pool->newest;
    pool->newest = index;
    pool->taken--;
    os_requests_serve(&pool->waiters, saved, 0);
}

OS_API size_t countFreeBlocks(Pool_t *pool)
{
    uintptr_t saved = arch_mask();
    os_lock_acquire(&pool->waiters.queue.lock, saved);
    size_t count = match(&pool->waiters, NULL, 0);
    os_requests_unlock(&pool->waiters, saved);
    return count;
}

static void ask_for_entry(const Wait_t *entry, Task_t *waiter)
{
    (void)waiter;
    OS_CHECK(pool_of(entry->object)->count && entry->data, OS_BAD_ARGUMENT);
}

/* The caller's pointer may be of any type. */
static void collect(const Wait_t *entry, const Task_t *waiter)
{
    *(void *__attribute__((may_alias)) *)entry->data = waiter->buffer;
}

const OsWaitKind_t os_wait_pool = {.ask = ask_for_entry, .service = &service, .collect = collect};
