/* Wait-free channels. Each slot belongs to one side at a time, so a copy needs no lock, and one
 * atomic access passes a slot over.
 *
 * A latest is a triple buffer. The writer has one slot, the reader another, and the third is spare.
 * The writer fills its slot and swaps it for the spare, marked FRESH. The reader swaps its own for
 * the spare only if that is FRESH, so it never goes back to an older value.
 *
 * A ring has one slot more than its capacity. The writer's index is that of the next slot to fill,
 * and the reader's that of the next to empty. Each side reads the other's, and advances its own
 * after the copy. */
#include <kernel/channel.h>
#include <kernel/core.h>
#include <string.h>

/* A latest's three slot numbers carry these bits along. */
enum { INDEX = 3, WRITTEN = 4, FRESH = 8 };

typedef uint32_t __attribute__((may_alias)) Word_t;

/* Most items are a few aligned words, for which this is quicker than a call. */
ARCH_INLINE void copy(void *to, const void *from, size_t bytes)
{
    if (bytes > 8 * sizeof(Word_t) || ((uintptr_t)to | (uintptr_t)from | bytes) % sizeof(Word_t)) {
        memcpy(to, from, bytes);
        return;
    }
    for (size_t index = 0; index < bytes / sizeof(Word_t); index++)
        ((Word_t *)to)[index] = ((const Word_t *)from)[index];
}

/* Faults if two calls overlap at one end. A task that was ended in a call has left its name behind,
 * so the same task, started again, may go on. */
ARCH_INLINE void enter(OsChannelEnd_t *end, const void *slots, const void *data)
{
    OS_CHECK(slots && data, OS_BAD_ARGUMENT);
    uintptr_t self = (uintptr_t)os_self, user = arch_swap(&end->user, self);
    OS_CHECK(!user || user == self, OS_WRONG_CONTEXT);
}

ARCH_INLINE void leave(OsChannelEnd_t *end)
{
    arch_fence();
    ARCH_WRITE(end->user, 0);
}

static bool fits(const uint32_t *storage, size_t slots, size_t bytes)
{
    return storage && bytes && slots < (UINTPTR_MAX - (uintptr_t)storage) / bytes;
}

OS_API void initLatest(Latest_t *latest, uint32_t *storage, size_t bytes)
{
    OS_CHECK(latest && fits(storage, 3, bytes), OS_BAD_ARGUMENT);
    *latest = (Latest_t){.reader.slot = 1, .spare = 2, .slots = storage, .bytes = bytes};
    memset(storage, 0, OS_LATEST_WORDS(bytes) * sizeof *storage);
}

/* Gives up an end's slot for the spare one, which it returns. It is masked, so that a task cannot
 * be ended with no slot. */
ARCH_INLINE uint32_t swap_slot(Latest_t *latest, OsChannelEnd_t *end, uint32_t own)
{
    uintptr_t saved = arch_mask();
    uint32_t slot = end->slot = arch_swap(&latest->spare, own) & ~FRESH;
    arch_restore(saved);
    return slot;
}

ARCH_INLINE Word_t *value_at(void *slots, uint32_t slot, size_t bytes)
{
    return (Word_t *)slots + (slot & INDEX) * OS_WORDS_(bytes);
}

OS_API void writeLatest(Latest_t *latest, const void *data)
{
    void *slots = latest->slots;
    enter(&latest->writer, slots, data);
    uint32_t slot = latest->writer.slot, bytes = latest->bytes;
    copy(value_at(slots, slot, bytes), data, bytes);
    swap_slot(latest, &latest->writer, slot | WRITTEN | FRESH);
    leave(&latest->writer);
}

OS_API Result_t readLatest(Latest_t *latest, void *data)
{
    void *slots = latest->slots;
    enter(&latest->reader, slots, data);
    uint32_t slot = latest->reader.slot, bytes = latest->bytes;
    if (ARCH_READ(latest->spare) & FRESH)
        slot = swap_slot(latest, &latest->reader, slot);
    copy(data, value_at(slots, slot, bytes), bytes);
    leave(&latest->reader);
    return slot & WRITTEN ? SUCCESS : FAILURE;
}

OS_API bool checkLatest(Latest_t *latest)
{
    return ARCH_READ(latest->spare) & FRESH;
}

OS_API void initRing(Ring_t *ring, uint32_t *storage, size_t capacity, size_t bytes)
{
    OS_CHECK(ring && capacity && fits(storage, capacity, bytes), OS_BAD_ARGUMENT);
    *ring = (Ring_t){.capacity = capacity, .slots = storage, .bytes = bytes};
}

ARCH_INLINE uint32_t slot_after(const Ring_t *ring, uint32_t slot)
{
    return slot == ring->capacity ? 0 : slot + 1;
}

OS_API Result_t putRing(Ring_t *ring, const void *data)
{
    char *slots = ring->slots;
    enter(&ring->writer, slots, data);
    uint32_t slot = ring->writer.slot, next = slot_after(ring, slot);
    bool has_room = next != ARCH_READ(ring->reader.slot);
    if (has_room) {
        size_t bytes = ring->bytes;
        arch_fence();
        copy(slots + slot * bytes, data, bytes);
        arch_fence();
        ARCH_WRITE(ring->writer.slot, next);
    }
    leave(&ring->writer);
    return has_room ? SUCCESS : FAILURE;
}

OS_API Result_t getRing(Ring_t *ring, void *data)
{
    const char *slots = ring->slots;
    enter(&ring->reader, slots, data);
    uint32_t slot = ring->reader.slot;
    bool has_item = slot != ARCH_READ(ring->writer.slot);
    if (has_item) {
        size_t bytes = ring->bytes;
        arch_fence();
        copy(data, slots + slot * bytes, bytes);
        arch_fence();
        ARCH_WRITE(ring->reader.slot, slot_after(ring, slot));
    }
    leave(&ring->reader);
    return has_item ? SUCCESS : FAILURE;
}

OS_API size_t countRing(Ring_t *ring)
{
    uint32_t first = ARCH_READ(ring->reader.slot), end = ARCH_READ(ring->writer.slot);
    return end >= first ? end - first : end + ring->capacity + 1 - first;
}
