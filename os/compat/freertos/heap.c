/* `pvPortMalloc` and its kin: first fit, with neighbours merged, under the scheduler's lock. It is
 * not `malloc`, which has a mutex: FreeRTOS programs allocate in critical sections.
 *
 * A task takes more memory here than in FreeRTOS, and a program's configTOTAL_HEAP_SIZE must still
 * be enough. So that setting is a budget, which the excess is not charged to, and the arena is
 * larger. All of this is weak: an application may bring its own heap. */
#include <compat/freertos/layer.h>
#include <string.h>

#define WEAK __attribute__((weak))

/* The caller's block follows this header, and is aligned. */
typedef struct Chunk {
    size_t bytes;
    union {
        struct Chunk *next; /* while it is free: by rising address */
        size_t charge;      /* while it is in use: to the budget, plus IN_USE */
    };
} Chunk_t;

enum { ALIGNMENT = portBYTE_ALIGNMENT, IN_USE = 1 };

#if configAPPLICATION_ALLOCATED_HEAP
extern uint8_t ucHeap[configTOTAL_HEAP_SIZE];
#else
static uint8_t
    ucHeap[configTOTAL_HEAP_SIZE + configMIN(configTOTAL_HEAP_SIZE / 2, SOC_SHARED_RAM_BYTES / 8)];
#endif

static bool is_ready;
static Chunk_t *free_chunks;
static size_t budget, lowest_budget, allocations, frees;

static Chunk_t *beyond(const void *address, size_t bytes)
{
    return (Chunk_t *)((char *)address + bytes);
}

static void put_back(Chunk_t *chunk)
{
    Chunk_t *before = NULL, *after = free_chunks;
    for (; after && after < chunk; after = after->next)
        before = after;
    if (after && beyond(chunk, chunk->bytes) == after) {
        chunk->bytes += after->bytes;
        after = after->next;
    }
    chunk->next = after;
    if (before && beyond(before, before->bytes) == chunk) {
        before->bytes += chunk->bytes;
        before->next = after;
    } else {
        *(before ? &before->next : &free_chunks) = chunk;
    }
}

/* Returns how much of it is of use. */
static size_t add_region(uint8_t *start, size_t bytes)
{
    size_t lead = -((uintptr_t)start + sizeof(Chunk_t)) % ALIGNMENT;
    if (bytes < lead + ALIGNMENT)
        return 0;
    Chunk_t *chunk = beyond(start, lead);
    chunk->bytes = bytes = (bytes - lead) & -ALIGNMENT;
    put_back(chunk);
    return bytes;
}

static void lock(void)
{
    vTaskSuspendAll();
    if (!is_ready) {
        size_t bytes = add_region(ucHeap, sizeof ucHeap);
        lowest_budget = budget = configMIN(bytes, configTOTAL_HEAP_SIZE);
        is_ready = true;
    }
}

static Chunk_t *take(size_t bytes, size_t charge)
{
    Chunk_t **link = &free_chunks, *chunk;
    while ((chunk = *link) && chunk->bytes < bytes)
        link = &chunk->next;
    if (!chunk || charge > budget)
        return NULL;
    *link = chunk->next;
    if (chunk->bytes > bytes) {
        Chunk_t *rest = beyond(chunk, bytes);
        *rest = (Chunk_t){.bytes = chunk->bytes - bytes, .next = chunk->next};
        *link = rest;
    }
    *chunk = (Chunk_t){.bytes = bytes, .charge = charge | IN_USE};
    budget -= charge;
    lowest_budget = configMIN(lowest_budget, budget);
    allocations++;
    return chunk;
}

WEAK void *pvPortMalloc(size_t bytes)
{
    Chunk_t *chunk = NULL;
    lock();
    if (bytes && bytes < SIZE_MAX / 2) {
        size_t whole = (bytes + sizeof *chunk + ALIGNMENT - 1) & -ALIGNMENT;
        chunk = take(whole, whole - (os_freertos_self.uncharged & -ALIGNMENT));
    }
    traceMALLOC(chunk ? chunk + 1 : NULL, bytes);
    xTaskResumeAll();
    if (configUSE_MALLOC_FAILED_HOOK && !chunk)
        vApplicationMallocFailedHook();
    return chunk ? chunk + 1 : NULL;
}

WEAK void *pvPortCalloc(size_t count, size_t bytes)
{
    uint64_t total = (uint64_t)count * bytes;
    void *block = total > SIZE_MAX ? NULL : pvPortMalloc(total);
    return block ? memset(block, 0, total) : NULL;
}

WEAK void vPortFree(void *block)
{
    if (!block)
        return;
    Chunk_t *chunk = (Chunk_t *)block - 1;
    lock();
    OS_FREERTOS_REQUIRE((uintptr_t)block % ALIGNMENT == 0 && chunk->charge % ALIGNMENT == IN_USE);
    traceFREE(block, chunk->bytes);
    budget += chunk->charge - IN_USE;
    frees++;
    put_back(chunk);
    xTaskResumeAll();
}

WEAK void vPortDefineHeapRegions(const HeapRegion_t *regions)
{
    lock();
    for (; regions->xSizeInBytes; regions++) {
        size_t bytes = add_region(regions->pucStartAddress, regions->xSizeInBytes);
        budget += bytes;
        lowest_budget += bytes;
    }
    xTaskResumeAll();
}

WEAK void vPortGetHeapStats(HeapStats_t *stats)
{
    size_t count = 0, largest = 0, smallest = SIZE_MAX;
    lock();
    for (const Chunk_t *chunk = free_chunks; chunk; chunk = chunk->next, count++) {
        largest = configMAX(largest, chunk->bytes);
        smallest = configMIN(smallest, chunk->bytes);
    }
    *stats = (HeapStats_t){budget,
                           configMIN(largest, budget),
                           configMIN(smallest, budget),
                           count,
                           lowest_budget,
                           allocations,
                           frees};
    xTaskResumeAll();
}

/* Handlers call these two, and so they take the lock only for the heap's first use. */
static size_t read_figure(const size_t *figure)
{
    if (!ARCH_READ(is_ready)) {
        lock();
        xTaskResumeAll();
    }
    return ARCH_READ(*figure);
}

WEAK size_t xPortGetFreeHeapSize(void)
{
    return read_figure(&budget);
}

WEAK size_t xPortGetMinimumEverFreeHeapSize(void)
{
    return read_figure(&lowest_budget);
}

WEAK void xPortResetHeapMinimumEverFreeHeapSize(void)
{
    lock();
    lowest_budget = budget;
    xTaskResumeAll();
}
