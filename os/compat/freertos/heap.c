/* `pvPortMalloc` and its kin: first fit, with neighbours merged, under the scheduler's lock. It is
 * not `malloc`, which has a mutex: FreeRTOS programs allocate in critical sections.
 *
 * configTOTAL_HEAP_SIZE is a budget, and there is more memory behind it:
 *
 *   - A task takes more here than in FreeRTOS. The excess is not charged, so the setting is still
 *     enough.
 *   - Each core's bank has an arena for that core's tasks. With their stacks and registers there,
 *     they keep off the bus. A task that finds no room in it goes with all else, in `ucHeap`.
 *
 * All of this is weak: an application may bring its own heap. */
#include <compat/freertos/layer.h>
#include <kernel/each_core.h>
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

/* Half of what a bank has beyond the needs of the kernel and `main`. A board with guards has no
 * faster memory, and nothing there would stop an overflow short of the core's state. POSIX threads
 * take that room for themselves. */
#ifdef OS_FREERTOS_BANK_BYTES
#define BANK_BYTES (OS_FREERTOS_BANK_BYTES)
#elif configAPPLICATION_ALLOCATED_HEAP || BOARD_STACK_GUARD_WORDS || defined OS_API_POSIX || \
    SOC_BANK_BYTES <= 16384
#define BANK_BYTES 0
#else
#define BANK_BYTES configMIN(sizeof ucHeap, (SOC_BANK_BYTES - 16384) / 2)
#endif

/* Boot does not clear the section of stacks. */
#define DEFINE(core, unused)                                                                     \
    static uint8_t bank_heap_##core[((core) <= configNUMBER_OF_CORES) * BANK_BYTES] OS_SECTION_( \
        ".bss.os_stack." #core)
OS_EACH_CORE_(DEFINE, 0);

static bool is_ready;
static uint8_t *bank_arenas[1 + OS_CORES];
static Chunk_t *free_chunks[1 + OS_CORES]; /* of all else, and then of each bank */
static size_t budget, lowest_budget, allocations, frees;

static Chunk_t *beyond(const void *address, size_t bytes)
{
    return (Chunk_t *)((char *)address + bytes);
}

static Chunk_t **list_of(const Chunk_t *chunk)
{
    for (unsigned core = 1; BANK_BYTES && core <= configNUMBER_OF_CORES; core++) {
        uintptr_t start = (uintptr_t)bank_arenas[core];
        if ((uintptr_t)chunk >= start && (uintptr_t)chunk < start + BANK_BYTES)
            return &free_chunks[core];
    }
    return &free_chunks[0];
}

static void put_back(Chunk_t *chunk)
{
    Chunk_t **list = list_of(chunk), *before = NULL, *after = *list;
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
        *(before ? &before->next : list) = chunk;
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
#define LIST(core, unused) bank_arenas[core] = bank_heap_##core
        OS_EACH_CORE_(LIST, 0);
        for (unsigned core = 1; core <= configNUMBER_OF_CORES; core++)
            add_region(bank_arenas[core], BANK_BYTES);
        size_t bytes = add_region(ucHeap, sizeof ucHeap);
        lowest_budget = budget = configMIN(bytes, configTOTAL_HEAP_SIZE);
        is_ready = true;
    }
}

static Chunk_t *take(Chunk_t **link, size_t bytes, size_t charge)
{
    Chunk_t *chunk;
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
        size_t charge = whole - (os_freertos_self.uncharged & -ALIGNMENT);
        chunk = take(&free_chunks[os_freertos_self.heap_core], whole, charge);
        chunk = chunk ? chunk : take(&free_chunks[0], whole, charge);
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
    if (configHEAP_CLEAR_MEMORY_ON_FREE)
        memset(block, 0, chunk->bytes - sizeof *chunk);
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
    for (const Chunk_t *chunk = free_chunks[0]; chunk; chunk = chunk->next, count++) {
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
