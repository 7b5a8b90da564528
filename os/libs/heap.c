/* `malloc` and its kin, in place of picolibc's, whose older versions align to 8 bytes where
 * `max_align_t` needs 16. As there, new memory is cleared, a second `free` of a free block is
 * ignored, and the memory comes from `sbrk`. The library's `calloc`, `posix_memalign` and `valloc`
 * call these, and the first relies on the clearing. An application may bring its own allocator.
 *
 * The heap is a row of chunks. Each is a word that holds its size, and then the caller's block.
 * Sizes are multiples of ALIGNMENT, so all blocks are aligned. The free chunks are listed by
 * address, with neighbours merged, and a request takes the first that fits.
 *
 * A fault hook or an `exit` with interrupts masked uses the heap though its holder was stopped. So
 * the stores are ordered to keep the list sound after each one; at worst a chunk is lost. */
#include <errno.h>
#include <libs/heap.h>
#include <malloc.h>
#include <stdlib.h>
#include <string.h>

#define WEAK __attribute__((weak))

typedef volatile struct Chunk {
    size_t size;
    volatile struct Chunk *next; /* only while it is free; otherwise the block starts here */
} Chunk_t;

enum { ALIGNMENT = _Alignof(max_align_t), HEADER = offsetof(Chunk_t, next) };

/* No request for this much succeeds, and sums of a few such sizes do not overflow. */
#define TOO_BIG ((size_t)PTRDIFF_MAX / 2 + 1)

/* The heap's lock guards these, and the headers of all free chunks. */
static Chunk_t *volatile free_chunks;
static size_t arena_bytes; /* of all chunks together */

static Chunk_t *beyond(const volatile void *address, size_t bytes)
{
    return (Chunk_t *)((char *)address + bytes);
}

static Chunk_t *chunk_of(void *block)
{
    return (Chunk_t *)((char *)block - HEADER);
}

static void *block_of(Chunk_t *chunk)
{
    return (char *)chunk + HEADER;
}

static size_t size_for(size_t bytes)
{
    return bytes < TOO_BIG ? (bytes + HEADER + ALIGNMENT - 1) & -ALIGNMENT : TOO_BIG;
}

/* The functions from here to `resize` are called with the lock held. */

static void put_back(Chunk_t *chunk)
{
    Chunk_t *before = NULL, *after = free_chunks;
    for (; after && after <= chunk; after = after->next)
        before = after;
    Chunk_t *end_before = before ? beyond(before, before->size) : NULL;
    if (end_before > chunk) /* it is free already */
        return;
    size_t size = chunk->size;
    if (after && beyond(chunk, size) == after) {
        size += after->size;
        after = after->next;
    }
    if (before && end_before == chunk) {
        before->next = after;
        before->size += size;
    } else {
        chunk->size = size;
        chunk->next = after;
        *(before ? &before->next : &free_chunks) = chunk;
    }
}

/* Frees what a chunk in use has beyond `size`. */
static void trim(Chunk_t *chunk, size_t size)
{
    size_t excess = chunk->size - size;
    if (excess) {
        chunk->size = size;
        beyond(chunk, size)->size = excess;
        put_back(beyond(chunk, size));
    }
}

/* Makes a chunk larger with new memory, which works only if it is the last. */
static bool extend(Chunk_t *chunk, size_t size)
{
    size_t missing = size - chunk->size;
    if (sbrk(0) != beyond(chunk, chunk->size) || sbrk((ptrdiff_t)missing) == OS_HEAP_FULL)
        return false;
    arena_bytes += missing;
    chunk->size = size;
    return true;
}

/* Returns a chunk of exactly this size, or NULL. */
static Chunk_t *take(size_t size)
{
    Chunk_t *chunk;
    for (Chunk_t *volatile *link = &free_chunks; (chunk = *link); link = &chunk->next) {
        if (chunk->size >= size || (!chunk->next && extend(chunk, size))) {
            *link = chunk->next;
            trim(chunk, size);
            return chunk;
        }
    }
    size_t padding = -((uintptr_t)sbrk(0) + HEADER) % ALIGNMENT;
    void *fresh = sbrk((ptrdiff_t)(padding + size));
    if (fresh == OS_HEAP_FULL)
        return NULL;
    arena_bytes += size;
    chunk = beyond(fresh, padding);
    chunk->size = size;
    return chunk;
}

/* Changes the size of a chunk in use, if that needs no move. */
static bool resize(Chunk_t *chunk, size_t size)
{
    size_t old_size = chunk->size;
    Chunk_t *neighbour = beyond(chunk, old_size), *volatile *link = &free_chunks;
    while (*link && *link < neighbour)
        link = &(*link)->next;
    if (*link && *link == neighbour) {
        *link = neighbour->next;
        chunk->size += neighbour->size;
    }
    bool fits = chunk->size >= size || extend(chunk, size);
    trim(chunk, fits ? size : old_size);
    return fits;
}

/* Unlocks the heap, and gives the caller the block of a chunk that may be NULL. */
static void *deliver(Chunk_t *chunk)
{
    os_heap_unlock();
    if (chunk)
        return memset(block_of(chunk), 0, chunk->size - HEADER);
    errno = ENOMEM;
    return NULL;
}

WEAK void *malloc(size_t bytes)
{
    os_heap_lock();
    return deliver(take(size_for(bytes)));
}

WEAK void free(void *block)
{
    if (block) {
        os_heap_lock();
        put_back(chunk_of(block));
        os_heap_unlock();
    }
}

WEAK size_t malloc_usable_size(void *block)
{
    return block ? chunk_of(block)->size - HEADER : 0;
}

WEAK void *realloc(void *block, size_t bytes)
{
    if (!block)
        return malloc(bytes);
    void *moved = NULL;
    if (bytes) {
        Chunk_t *chunk = chunk_of(block);
        size_t old_size = chunk->size, size = size_for(bytes);
        os_heap_lock();
        bool in_place = resize(chunk, size);
        os_heap_unlock();
        if (in_place) {
            if (size > old_size)
                memset((char *)chunk + old_size, 0, size - old_size);
            return block;
        }
        moved = malloc(bytes);
        if (!moved)
            return NULL;
        memcpy(moved, block, old_size - HEADER);
    }
    free(block);
    return moved;
}

/* Takes enough for any position, and frees what lies before and behind the block. */
WEAK void *memalign(size_t alignment, size_t bytes)
{
    if (alignment & (alignment - 1)) {
        errno = EINVAL;
        return NULL;
    }
    if (alignment <= ALIGNMENT)
        return malloc(bytes);
    size_t size = size_for(bytes);
    os_heap_lock();
    Chunk_t *chunk = take(size_for(size - HEADER + alignment - ALIGNMENT));
    if (chunk) {
        size_t lead = -(uintptr_t)block_of(chunk) & (alignment - 1);
        if (lead) {
            beyond(chunk, lead)->size = chunk->size - lead;
            chunk->size = lead;
            put_back(chunk);
            chunk = beyond(chunk, lead);
        }
        trim(chunk, size);
    }
    return deliver(chunk);
}

WEAK void *aligned_alloc(size_t alignment, size_t bytes)
{
    return memalign(alignment, bytes);
}

/* The library has this beside its own `free`, which must stay out of the program. */
WEAK void cfree(void *block)
{
    free(block);
}

WEAK struct mallinfo mallinfo(void)
{
    struct mallinfo heap = {0};
    os_heap_lock();
    for (Chunk_t *chunk = free_chunks; chunk; chunk = chunk->next) {
        heap.ordblks++;
        heap.fordblks += chunk->size;
    }
    heap.arena = arena_bytes;
    os_heap_unlock();
    heap.uordblks = heap.arena - heap.fordblks;
    return heap;
}
