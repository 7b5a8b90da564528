/* Counting semaphores. */
#ifndef OS_KERNEL_SEMAPHORE_H
#define OS_KERNEL_SEMAPHORE_H

#include <kernel/base.h>

/* The highest count of a semaphore, 2^31 - 1. */
#define OS_SEMAPHORE_MAX INT32_MAX

/* A semaphore. All zeros is one with a count of 0. */
typedef struct OsSemaphore {
    uintptr_t count; /* atomic, or guarded by the queue's lock while its top (slow) bit is set */
    OsQueue_t queue;
} Semaphore_t;

/* Defines `Semaphore_t semaphore_<name>`, with the count `initial`. */
#define OS_CREATE_SEMAPHORE(name, initial)                                                   \
    Semaphore_t semaphore_##name OS_IN_IPC_(semaphore_##name) = {(initial), {{0, 0}, NULL}}; \
    OS_REQUIRE_((uint64_t)(initial) <= OS_SEMAPHORE_MAX,                                     \
                "the count of the semaphore " #name " must be from 0 to OS_SEMAPHORE_MAX")

OS_BEGIN_C_

/* Sets up `semaphore`, which must not be in use, with the count `initial`.
 *
 * Context: anywhere. Never blocks.
 * Faults: `bad argument` if `semaphore` is `NULL`, or `initial` is above `OS_SEMAPHORE_MAX`. */
void initSemaphore(Semaphore_t *semaphore, uint32_t initial);

/* Wakes the first waiter of `semaphore` or, if there is none, adds 1 to its count.
 *
 * Context: anywhere. Never blocks.
 * Faults: `bad argument` if the count would pass `OS_SEMAPHORE_MAX`. */
void giveSemaphore(Semaphore_t *semaphore);

/* Takes 1 from the count of `semaphore` or, if that is 0, waits for a give.
 *
 * Context: a task with interrupts unmasked. May block. */
void takeSemaphore(Semaphore_t *semaphore);

/* Takes 1 from the count of `semaphore` or, if that is 0, waits for a give until `time`.
 *
 * Context: a task with interrupts unmasked. May block. As a try: anywhere.
 * Returns: `SUCCESS`, or `FAILURE` if `time` came first. */
Result_t takeSemaphoreUntil(Semaphore_t *semaphore, Time_t time);

OS_END_C_

#endif
