/* Flags: 32 bits that tasks wait for, in any combination. Other kernels call them an event group.
 *
 * A set serves all the waiters that it satisfies. Those that consume take their bits in order of
 * priority, so each bit goes to one of them. Those that do not consume all see the bits as the set
 * left them, even if a consumer takes them at once. */
#ifndef OS_KERNEL_FLAGS_H
#define OS_KERNEL_FLAGS_H

#include <kernel/request_layout.h>

/* A word of flags. All zeros is one with every bit clear. */
typedef struct OsFlags {
    OsRequests_t waiters;
    uint32_t bits; /* guarded by the queue's lock */
} Flags_t;

/* Defines `Flags_t flags_<name>`, with every bit clear. */
#define OS_CREATE_FLAGS(name) Flags_t flags_##name OS_ZEROED_IPC_(flags_##name) OS_ZERO_

/* How to wait: for any bit of the mask, or for all of them. Add `| FLAGS_CONSUME` to clear the bits
 * that matched, in the same step. */
#define FLAGS_ANY     0U
#define FLAGS_ALL     1U
#define FLAGS_CONSUME 2U

OS_BEGIN_C_

/* Sets up `flags`, which must not be in use, with the value `bits`.
 *
 * Context: anywhere. Never blocks.
 * Faults: `bad argument` if `flags` is `NULL`. */
void initFlags(Flags_t *flags, uint32_t bits);

/* Sets `bits` in `flags`, and wakes each waiter that is then satisfied.
 *
 * Context: anywhere. Never blocks. */
void setFlags(Flags_t *flags, uint32_t bits);

/* Clears `bits` in `flags`.
 *
 * Context: anywhere. Never blocks.
 * Returns: all the bits as they were before. */
uint32_t clearFlags(Flags_t *flags, uint32_t bits);

/* Reads `flags`, and leaves them as they are.
 *
 * Context: anywhere. Never blocks.
 * Returns: all the bits. */
uint32_t getFlags(Flags_t *flags);

/* Waits until `flags` has any or all of the bits of `mask`, as `how` says, or until `time`.
 *
 * Context: a task with interrupts unmasked. May block. As a try: anywhere.
 * Returns: the bits of `mask` that were set, or 0 if `time` came first.
 * Faults: `bad argument` if `mask` is 0, or `how` has other bits than the `FLAGS_` ones. */
uint32_t waitFlagsUntil(Flags_t *flags, uint32_t mask, unsigned how, Time_t time);

OS_END_C_

#endif
