/* Resources: recursive mutexes with a priority ceiling.
 *
 * The holder runs at the ceiling at least, and also inherits its waiters' priorities, as with a
 * mutex. */
#ifndef OS_KERNEL_RESOURCE_H
#define OS_KERNEL_RESOURCE_H

#include <arch/mutex.h>
#include <kernel/base.h>

/* A resource. `OS_CREATE_RESOURCE` or `initResource` must set it up. */
typedef struct OsResource {
    OsMutex_t mutex;
    struct OsResource *next; /* its link in the holder's `resources`; only the holder uses it */
    uint32_t depth;          /* gets not yet released; only the holder uses it */
    uint8_t ceiling;
} Resource_t;

/* Defines `Resource_t resource_<name>`. `ceiling` is a priority that no user's exceeds. */
#define OS_CREATE_RESOURCE(name, ceiling)                                                       \
    Resource_t resource_##name OS_IN_IPC_(resource_##name) = {{0, {0, 0}}, NULL, 0, (ceiling)}; \
    OS_REQUIRE_((ceiling) >= OS_MIN_PRIORITY && (ceiling) <= OS_MAX_PRIORITY,                   \
                "the ceiling of the resource " #name " must be a priority from 1 to 253")

OS_BEGIN_C_

/* Sets up `resource`, which must not be in use, with the priority `ceiling`.
 *
 * Context: anywhere. Never blocks.
 * Faults: `bad argument` if `resource` is `NULL`, or `ceiling` is not from 1 to 253. */
void initResource(Resource_t *resource, int ceiling);

/* Takes `resource`, and waits if another task holds it. The holder may take it again.
 *
 * Context: a task with interrupts unmasked. May block.
 * Faults: `bad argument` if the caller's base priority is above the ceiling; `deadlock` if the wait
 * closes a cycle of waits that have no timeout. */
void getResource(Resource_t *resource);

/* Takes `resource`, and waits until `time` at the latest if another task holds it. The holder may
 * take it again.
 *
 * Context: a task with interrupts unmasked. May block. As a try: a task.
 * Returns: `SUCCESS`, or `FAILURE` if `time` came first.
 * Faults: `bad argument` if the caller's base priority is above the ceiling; `deadlock` if `time`
 * is `FOREVER` and the wait closes a cycle of waits that have no timeout. */
Result_t getResourceUntil(Resource_t *resource, Time_t time);

/* Undoes one get of `resource`. The last release hands it to the first waiter. Resources may be
 * released in any order.
 *
 * Context: a task. Never blocks.
 * Faults: `not the owner` if the caller does not hold it. */
void releaseResource(Resource_t *resource);

OS_END_C_

#endif
