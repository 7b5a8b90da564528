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
#include <kernel/lifecycle.h>
#include <string.h>

/* A latest's three slot numbers carry these bits along. */
enum { INDEX = 3, WRITTEN = 4, FRESH = 8 };

typedef uint32_t __attribute__((may_alias)) Word_t;

/* Most items are a few aligned words. Each call is compiled once for those, as a leaf function, and
 * once for all others. */
ARCH_INLINE bool is_short(const void *data, size_t bytes)
{
    return bytes <= 8 * sizeof(Word_t) && ((uintptr_t)data | bytes) % sizeof(Word_t) == 0;
}

ARCH_INLINE void copy(void *to, const void *from, size_t bytes, bool by_words)
{
    if (!by_words) {
        memcpy(to, from, bytes);
        return;
    }
    const Word_t *word = from, *end = (const Word_t *)((const char *)from + bytes);
    Word_t *place = to;
    do
        *place++ = *word++;
    while (word != end);
}

/* The memory of a task that has ended may hold anything. */
ARCH_INLINE bool has_ended(const Task_t *task)
{
    return !os_task_was_started(task) || ARCH_READ(task->state) == OS_ENDED;
}

/* Faults if two calls overlap at one end. A task that was ended in a call has left its name behind,
 * which stops neither another task nor itself, started again. */
ARCH_INLINE void enter(OsChannelEnd_t *end, const void *slots, const void *data)
{
    OS_CHECK(slots && data, OS_BAD_ARGUMENT);
    uintptr_t self = (uintptr_t)os_self, user = arch_swap(&end->user, self);
    if (OS_RARELY(user))
        OS_CHECK(user == self || has_ended((const Task_t *)user), OS_WRONG_CONTEXT);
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

ARCH_INLINE void write_latest(Latest_t *latest, const void *data, bool by_words)
{
    void *slots = latest->slots;
    enter(&latest->writer, slots, data);
    uint32_t slot = latest->writer.slot, bytes = latest->bytes;
    copy(value_at(slots, slot, bytes), data, bytes, by_words);
    swap_slot(latest, &latest->writer, slot | WRITTEN | FRESH);
    leave(&latest->writer);
}

static __attribute__((noinline)) void write_latest_long(Latest_t *latest, const void *data)
{
    write_latest(latest, data, false);
}

OS_API void writeLatest(Latest_t *latest, const void *data)
{
    if (is_short(data, latest->bytes))
        write_latest(latest, data, true);
    else
        write_latest_long(latest, data);
}

ARCH_INLINE Result_t read_latest(Latest_t *latest, void *data, bool by_words)
{
    void *slots = latest->slots;
    enter(&latest->reader, slots, data);
    uint32_t slot = latest->reader.slot, bytes = latest->bytes;
    if (ARCH_READ(latest->spare) & FRESH)
        slot = swap_slot(latest, &latest->reader, slot);
    copy(data, value_at(slots, slot, bytes), bytes, by_words);
    leave(&latest->reader);
    return slot & WRITTEN ? SUCCESS : FAILURE;
}

static __attribute__((noinline)) Result_t read_latest_long(Latest_t *latest, void *data)
{
    return read_latest(latest, data, false);
}

OS_API Result_t readLatest(Latest_t *latest, void *data)
{
    return is_short(data, latest->bytes) ? read_latest(latest, data, true)
                                         : read_latest_long(latest, data);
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

ARCH_INLINE Result_t put_ring(Ring_t *ring, const void *data, bool by_words)
{
    char *slots = ring->slots;
    enter(&ring->writer, slots, data);
    uint32_t slot = ring->writer.slot, next = slot_after(ring, slot);
    bool has_room = next != ARCH_READ(ring->reader.slot);
    if (has_room) {
        size_t bytes = ring->bytes;
        arch_fence();
        copy(slots + slot * bytes, data, bytes, by_words);
        arch_fence();
        ARCH_WRITE(ring->writer.slot, next);
    }
    leave(&ring->writer);
    return has_room ? SUCCESS : FAILURE;
}

static __attribute__((noinline)) Result_t put_ring_long(Ring_t *ring, const void *data)
{
    return put_ring(ring, data, false);
}

OS_API Result_t putRing(Ring_t *ring, const void *data)
{
    return is_short(data, ring->bytes) ? put_ring(ring, data, true) : put_ring_long(ring, data);
}

ARCH_INLINE Result_t get_ring(Ring_t *ring, void *data, bool by_words)
{
    const char *slots = ring->slots;
    enter(&ring->reader, slots, data);
    uint32_t slot = ring->reader.slot;
    bool has_item = slot != ARCH_READ(ring->writer.slot);
    if (has_item) {
        size_t bytes = ring->bytes;
        arch_fence();
        copy(data, slots + slot * bytes, bytes, by_words);
        arch_fence();
        ARCH_WRITE(ring->reader.slot, slot_after(ring, slot));
    }
    leave(&ring->reader);
    return has_item ? SUCCESS : FAILURE;
}

static __attribute__((noinline)) Result_t get_ring_long(Ring_t *ring, void *data)
{
    return get_ring(ring, data, false);
}

OS_API Result_t getRing(Ring_t *ring, void *data)
{
    return is_short(data, ring->bytes) ? get_ring(ring, data, true) : get_ring_long(ring, data);
}

OS_API size_t countRing(Ring_t *ring)
{
    uint32_t first = ARCH_READ(ring->reader.slot), end = ARCH_READ(ring->writer.slot);
    return end >= first ? end - first : end + ring->capacity + 1 - first;
}
