/* Counting semaphores. All zeros is a semaphore at 0. */
#ifndef OS_KERNEL_SEMAPHORE_H
#define OS_KERNEL_SEMAPHORE_H

#include <kernel/base.h>

/* To count past this is a `bad argument` fault. */
#define OS_SEMAPHORE_MAX INT32_MAX

typedef struct OsSemaphore {
    uintptr_t count; /* its top bit is the slow bit; while that is set, the queue's lock */
    OsQueue_t queue;
} Semaphore_t;

/* Defines `semaphore_<name>`. */
#define OS_CREATE_SEMAPHORE(name, initial)                                                   \
    Semaphore_t semaphore_##name OS_IN_IPC_(semaphore_##name) = {(initial), {{0, 0}, NULL}}; \
    OS_REQUIRE_((uint64_t)(initial) <= OS_SEMAPHORE_MAX,                                     \
                "the count of the semaphore " #name " must be from 0 to OS_SEMAPHORE_MAX")

OS_BEGIN_C_

/* For a semaphore that is not in use. Anywhere. */
void initSemaphore(Semaphore_t *semaphore, uint32_t initial);

/* Wakes the first waiter, or else counts up. Anywhere. */
void giveSemaphore(Semaphore_t *semaphore);

/* Count down, or wait for a give. Block. */
void takeSemaphore(Semaphore_t *semaphore);
Result_t takeSemaphoreUntil(Semaphore_t *semaphore, Time_t time);

OS_END_C_

#endif
