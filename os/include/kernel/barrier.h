/* Barriers: a fixed number of tasks wait for each other, and then all go on.
 *
 * A barrier is ready for its next round as soon as it opens. A task that times out has left it, and
 * no longer counts. */
#ifndef OS_KERNEL_BARRIER_H
#define OS_KERNEL_BARRIER_H

#include <kernel/request_layout.h>

/* A barrier. `OS_CREATE_BARRIER` or `initBarrier` must set it up. */
typedef struct OsBarrier {
    OsRequests_t waiters; /* its lock guards the whole barrier */
    uint32_t parties;
    uint32_t arrived; /* in this round */
    uint32_t round;
    Time_t first_timeout; /* while `arrived` is above 0: none of those times out earlier */
} Barrier_t;

/* Defines `Barrier_t barrier_<name>`, which opens when `parties` tasks have come. */
#define OS_CREATE_BARRIER(name, parties)                                                         \
    Barrier_t barrier_##name OS_IN_IPC_(barrier_##name) = {OS_NO_REQUESTS_, (parties), 0, 0, 0}; \
    OS_REQUIRE_((parties) >= 1, "the barrier " #name " needs 1 party or more")

/* From `waitBarrierUntil`, to the one task of each round that came last and opened the barrier. The
 * others get `SUCCESS`. */
#define BARRIER_LAST 2

OS_BEGIN_C_

/* Sets up `barrier`, which must not be in use, to open when `parties` tasks have come.
 *
 * Context: anywhere. Never blocks.
 * Faults: `bad argument` if `barrier` is `NULL`, or `parties` is 0. */
void initBarrier(Barrier_t *barrier, uint32_t parties);

/* Waits at `barrier` for all its other parties, until `time` at the latest. A try succeeds only if
 * the others are all there.
 *
 * Context: a task with interrupts unmasked. May block. As a try: anywhere.
 * Returns: `FAILURE`, which is 0, if `time` came first; otherwise `SUCCESS` or `BARRIER_LAST`.
 * Faults: `bad argument` if `barrier` was never set up. */
int waitBarrierUntil(Barrier_t *barrier, Time_t time);

OS_END_C_

#endif
