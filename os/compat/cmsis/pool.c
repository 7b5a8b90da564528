/* Memory pools: a request queue and a stack of free blocks. A waiter gets its block in its
 * `buffer`.
 *
 * An application gives room for the blocks alone, so each free one holds the link to the next.
 * Blocks that were never taken are not on the stack, so a pool needs no loop to set it up. */
#include <compat/cmsis/object.h>
#include <compat/cmsis/wait.h>

typedef void *__attribute__((may_alias)) Link_t;

typedef struct {
    OsCmsisObject_t object;
    char *blocks;
    Link_t *newest; /* the block that was freed last, or NULL */
    uint32_t size;
    uint32_t capacity;
    uint32_t used;  /* the blocks from this index on were never taken */
    uint32_t taken; /* how many are out now */
} Blocks_t;
_Static_assert(sizeof(Blocks_t) <= OS_CMSIS_MEMORY_POOL_CB_SIZE, "<cmsis_os2_sizes.h>");

static uint32_t stride_of(const Blocks_t *pool)
{
    return OS_CMSIS_MEMORY_POOL_SIZE(1, pool->size);
}

static inline uint32_t match(OsRequests_t *waiters, const Task_t *waiter, uint32_t view)
{
    (void)waiter, (void)view;
    return ((Blocks_t *)waiters)->capacity - ((Blocks_t *)waiters)->taken;
}

static inline bool grant(OsRequests_t *waiters, Task_t *waiter, uint32_t free_blocks)
{
    Blocks_t *pool = (Blocks_t *)waiters;
    Link_t *block = pool->newest;
    if (block)
        pool->newest = *block;
    else
        block = (Link_t *)(pool->blocks + pool->used++ * stride_of(pool));
    pool->taken++;
    waiter->buffer = block;
    waiter->key = osOK;
    return free_blocks > 1;
}

static const OsService_t service = {OS_REQUEST_OPS, match, grant, NULL};

OS_API osMemoryPoolId_t osMemoryPoolNew(uint32_t block_count, uint32_t block_size,
                                        const osMemoryPoolAttr_t *attr)
{
    uint64_t bytes = OS_CMSIS_MEMORY_POOL_SIZE(block_count, (uint64_t)block_size);
    void *given = attr ? attr->mp_mem : NULL;
    uint32_t room = attr ? attr->mp_size : 0;
    if (!bytes || bytes > PTRDIFF_MAX || (given ? (uintptr_t)given % 4 || room < bytes : room))
        return NULL;
    Blocks_t *pool = os_cmsis_create(OS_CMSIS_POOL, sizeof *pool, attr, given ? 0 : bytes);
    if (pool) {
        pool->blocks = given ? given : os_cmsis_extra(&pool->object, sizeof *pool);
        pool->size = block_size;
        pool->capacity = block_count;
    }
    return pool;
}

OS_API const char *osMemoryPoolGetName(osMemoryPoolId_t mp_id)
{
    return os_cmsis_name_of(mp_id, OS_CMSIS_POOL);
}

OS_API void *osMemoryPoolAlloc(osMemoryPoolId_t mp_id, uint32_t timeout)
{
    OsRequests_t *waiters = os_cmsis_object(mp_id, OS_CMSIS_POOL);
    if (!waiters || (timeout && os_cmsis_in_interrupt()))
        return NULL;
    Time_t time = os_cmsis_deadline(timeout);
    int32_t result = os_cmsis_wait(waiters, &service, os_cmsis_lock(waiters), time, OS_ON_POOL);
    return result == osOK ? os_self->buffer : NULL;
}

OS_API osStatus_t osMemoryPoolFree(osMemoryPoolId_t mp_id, void *block)
{
    Blocks_t *pool = os_cmsis_object(mp_id, OS_CMSIS_POOL);
    if (!pool)
        return osErrorParameter;
    uintptr_t offset = (uintptr_t)block - (uintptr_t)pool->blocks, index = offset / stride_of(pool);
    if (index >= pool->capacity || index * stride_of(pool) != offset)
        return osErrorParameter;
    OsRequests_t *waiters = &pool->object.waiters;
    uintptr_t saved = os_cmsis_lock(waiters);
    Task_t *waiter = os_cmsis_first_waiter(waiters, saved);
    if (waiter) {
        waiter->buffer = block;
        waiter->key = osOK;
        return os_cmsis_wake(waiters, waiter, saved);
    }
    bool may_be_out = pool->taken && index < pool->used && block != pool->newest;
    if (may_be_out) {
        *(Link_t *)block = pool->newest;
        pool->newest = block;
        pool->taken--;
    }
    os_requests_unlock(waiters, saved);
    return may_be_out ? osOK : osErrorResource;
}

OS_API uint32_t osMemoryPoolGetCapacity(osMemoryPoolId_t mp_id)
{
    const Blocks_t *pool = os_cmsis_object(mp_id, OS_CMSIS_POOL);
    return pool ? pool->capacity : 0;
}

OS_API uint32_t osMemoryPoolGetBlockSize(osMemoryPoolId_t mp_id)
{
    const Blocks_t *pool = os_cmsis_object(mp_id, OS_CMSIS_POOL);
    return pool ? pool->size : 0;
}

OS_API uint32_t osMemoryPoolGetCount(osMemoryPoolId_t mp_id)
{
    const Blocks_t *pool = os_cmsis_object(mp_id, OS_CMSIS_POOL);
    return pool ? ARCH_READ(pool->taken) : 0;
}

OS_API uint32_t osMemoryPoolGetSpace(osMemoryPoolId_t mp_id)
{
    const Blocks_t *pool = os_cmsis_object(mp_id, OS_CMSIS_POOL);
    return pool ? pool->capacity - ARCH_READ(pool->taken) : 0;
}

OS_API osStatus_t osMemoryPoolDelete(osMemoryPoolId_t mp_id)
{
    return os_cmsis_delete(mp_id, OS_CMSIS_POOL);
}
