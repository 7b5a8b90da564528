/* Wait-free channels, from one writer to one reader.
 *
 * No call takes a lock, retries or blocks, and copies are made with interrupts as the caller has
 * them. So neither side can delay the other, whatever their cores and priorities, and either may be
 * a handler. Data may have any alignment.
 *
 * A *latest* keeps only the newest value, such as a sensor's reading. A *ring* keeps items in
 * order. Several callers may take turns at one end, if a lock keeps their calls apart. */
#ifndef OS_KERNEL_CHANNEL_H
#define OS_KERNEL_CHANNEL_H

#include <kernel/base.h>

/* One end of a channel. */
typedef struct OsChannelEnd {
    uintptr_t user; /* atomic: the Task_t that is in a call at this end, or 0 */
    uint32_t slot;  /* only this end writes it: the slot that it copies to or from */
} OsChannelEnd_t;

/* The newest value. `OS_CREATE_LATEST` or `initLatest` must set it up. */
typedef struct OsLatest {
    OsChannelEnd_t writer, reader;
    uintptr_t spare; /* atomic: the third slot. See os/kernel/channel.c. */
    void *slots;
    uint32_t bytes;
} Latest_t;

/* A queue of items. `OS_CREATE_RING` or `initRing` must set it up. */
typedef struct OsRing {
    OsChannelEnd_t writer, reader; /* it is empty while their slots are the same */
    uint32_t capacity;             /* it has one slot more */
    void *slots;
    uint32_t bytes;
} Ring_t;

#define OS_WORDS_(bytes) (((bytes) + 3) / 4)

/* The 32-bit words of storage that `initLatest` needs for a value of `bytes`. */
#define OS_LATEST_WORDS(bytes) (3 * OS_WORDS_(bytes))

/* The 32-bit words of storage that `initRing` needs for `capacity` items of `bytes` each. */
#define OS_RING_WORDS(capacity, bytes) OS_WORDS_(((capacity) + 1) * (bytes))

/* Declares a channel's slots, before the channel and of its type, so that `static` covers both. */
#define OS_SLOTS_(type, channel, words) \
    type os_slots_##channel[(words)*4 / sizeof(type) + 1] OS_ZEROED_IPC_(channel) OS_ZERO_

/* Defines `Latest_t latest_<name>`, for a value of `bytes`. */
#define OS_CREATE_LATEST(name, bytes)                            \
    OS_SLOTS_(Latest_t, latest_##name, OS_LATEST_WORDS(bytes)),  \
        latest_##name OS_IN_IPC_(latest_##name) = {              \
            {0, 0}, {0, 1}, 2, os_slots_latest_##name, (bytes)}; \
    OS_REQUIRE_((bytes) >= 1, "latest_" #name " needs a value of 1 byte or more")

/* Defines `Ring_t ring_<name>`, with room for `capacity` items of `bytes` each. */
#define OS_CREATE_RING(name, capacity, bytes)                           \
    OS_SLOTS_(Ring_t, ring_##name, OS_RING_WORDS(capacity, bytes)),     \
        ring_##name OS_IN_IPC_(ring_##name) = {                         \
            {0, 0}, {0, 0}, (capacity), os_slots_ring_##name, (bytes)}; \
    OS_REQUIRE_((capacity) >= 1 && (bytes) >= 1,                        \
                "ring_" #name " needs room for 1 item or more, of 1 byte or more")

OS_BEGIN_C_

/* Sets up `latest`, which must not be in use, for a value of `bytes`. `storage` is an array of
 * `OS_LATEST_WORDS(bytes)` words.
 *
 * Context: anywhere. Never blocks.
 * Faults: `bad argument` if `latest` or `storage` is `NULL`, `bytes` is 0, or the storage would not
 * fit in the address space. */
void initLatest(Latest_t *latest, uint32_t *storage, size_t bytes);

/* Makes the value at `data` the newest of `latest`.
 *
 * Context: anywhere. Never blocks.
 * Faults: `bad argument` if `data` is `NULL`, or `latest` was never set up; `wrong context` if
 * another write is under way. */
void writeLatest(Latest_t *latest, const void *data);

/* Copies the newest whole value of `latest` to `data`, whether or not it has been read before.
 *
 * Context: anywhere. Never blocks.
 * Returns: `SUCCESS`, or `FAILURE` if nothing has been written yet. The value is then all zeros.
 * Faults: `bad argument` if `data` is `NULL`, or `latest` was never set up; `wrong context` if
 * another read is under way. */
Result_t readLatest(Latest_t *latest, void *data);

/* Checks whether `latest` has been written since it was last read.
 *
 * Context: anywhere. Never blocks.
 * Returns: whether it has. */
bool checkLatest(Latest_t *latest);

/* Sets up `ring`, which must not be in use, for `capacity` items of `bytes` each. `storage` is an
 * array of `OS_RING_WORDS(capacity, bytes)` words.
 *
 * Context: anywhere. Never blocks.
 * Faults: `bad argument` if `ring` or `storage` is `NULL`, `capacity` or `bytes` is 0, or the
 * storage would not fit in the address space. */
void initRing(Ring_t *ring, uint32_t *storage, size_t capacity, size_t bytes);

/* Copies the item at `data` to the end of `ring`.
 *
 * Context: anywhere. Never blocks.
 * Returns: `SUCCESS`, or `FAILURE` if the ring is full.
 * Faults: `bad argument` if `data` is `NULL`, or `ring` was never set up; `wrong context` if
 * another put is under way. */
Result_t putRing(Ring_t *ring, const void *data);

/* Moves the oldest item of `ring` to `data`.
 *
 * Context: anywhere. Never blocks.
 * Returns: `SUCCESS`, or `FAILURE` if the ring is empty.
 * Faults: `bad argument` if `data` is `NULL`, or `ring` was never set up; `wrong context` if
 * another get is under way. */
Result_t getRing(Ring_t *ring, void *data);

/* Counts the items in `ring`. Its reader can get at least that many, and its writer can put at
 * least the rest of the capacity. For anyone else it is an estimate.
 *
 * Context: anywhere. Never blocks.
 * Returns: that number. */
size_t countRing(Ring_t *ring);

OS_END_C_

#endif
