/* Waiting for whichever of several objects comes first.
 *
 * The task waits in each object's queue at its own priority, among that object's other waiters, and
 * is handed what it waits for just as they are. The objects need no preparation.
 *
 *     const Wait_t list[] = {WAIT_EVENT(&event_stop), WAIT_MAILBOX(&mailbox_jobs, 1, NULL, &job)};
 *     while (waitAnyUntil(list, 2, FOREVER) == 1)
 *         work_on(&job);
 */
#ifndef OS_KERNEL_WAIT_ANY_H
#define OS_KERNEL_WAIT_ANY_H

#include <arch/message_passing.h>
#include <kernel/event.h>
#include <kernel/flags.h>
#include <kernel/pool.h>
#include <kernel/semaphore.h>

/* The most entries of a list. */
#define OS_WAIT_ANY_MAX 32

/* One entry of a list. Only the `WAIT_` macros make one. */
typedef struct OsWait {
    const struct OsWaitKind *kind;
    void *object;
    uint32_t key;
    unsigned how;
    void *data;
    uint8_t *source;
} Wait_t;

/* Takes 1 from the count of `semaphore`. */
#define WAIT_SEMAPHORE(semaphore) OS_WAIT_(os_wait_semaphore, semaphore, count, 0, 0, NULL, NULL)

/* Takes the latch of `event`, or is woken by it, as `waitEvent` is. */
#define WAIT_EVENT(event) OS_WAIT_(os_wait_event, event, latched, 0, 0, NULL, NULL)

/* `WAIT_FLAGS(flags, mask, how)` waits as `waitFlagsUntil` does. If there is a fourth argument, the
 * bits that matched are stored in the `uint32_t` that it points at. */
#define WAIT_FLAGS(flags, mask, ...) OS_WAIT_FLAGS_(flags, mask, __VA_ARGS__, NULL, unused)

/* Moves the oldest message for `dest` from `box` to `data`, and its sender's id to `*source`, as
 * `receiveUntil` does. */
#define WAIT_MAILBOX(box, dest, source, data) \
    OS_WAIT_(os_wait_mailbox, box, fresh_slots, dest, 0, data, source)

/* Takes a block from `pool`, and stores its address in the pointer that `block` points at. */
#define WAIT_POOL(pool, block) OS_WAIT_(os_wait_pool, pool, stride, 0, 0, block, NULL)

#define OS_WAIT_FLAGS_(flags, mask, how, matched, ...) \
    OS_WAIT_(os_wait_flags, flags, bits, mask, how, matched, NULL)

/* An object of another type has no such `member`, which stops the build. */
#define OS_WAIT_(kind, object, member, key, how, data, source)                                    \
    OS_WAIT_TYPE_                                                                                 \
    {                                                                                             \
        &(kind), (object) + 0 * sizeof((object)->member), (uint32_t)(key), (unsigned)(how), data, \
            source                                                                                \
    }
#ifdef __cplusplus
#define OS_WAIT_TYPE_ Wait_t
#else
#define OS_WAIT_TYPE_ __extension__(Wait_t)
#endif

OS_BEGIN_C_

extern const struct OsWaitKind os_wait_semaphore, os_wait_event, os_wait_flags, os_wait_mailbox,
    os_wait_pool;

/* Takes from exactly one of the `count` entries of `list`, and waits for one until `time`. Of those
 * that are ready at the call, it is the first in the list. A wait takes 11 words of the caller's
 * stack for each entry, and about 60 besides.
 *
 * Context: a task with interrupts unmasked. May block. As a try: anywhere.
 * Returns: that entry's index, or -1 if `time` came first.
 * Faults: `bad argument` if `list` is `NULL`, if `count` is not from 1 to `OS_WAIT_ANY_MAX`, or if
 * an entry has no object or has what the object's own call refuses. */
int waitAnyUntil(const Wait_t *list, size_t count, Time_t time);

OS_END_C_

#endif
