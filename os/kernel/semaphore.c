/* Semaphores. */
#include <kernel/queue.h>
#include <kernel/semaphore.h>

/* The sign bit, so that one comparison finds a count that is slow, empty or about to overflow. */
#define SLOW (~(UINTPTR_MAX >> 1))

void initSemaphore(Semaphore_t *semaphore, uint32_t initial)
{
    OS_CHECK(semaphore && initial <= OS_SEMAPHORE_MAX, OS_BAD_ARGUMENT);
    *semaphore = (Semaphore_t){.count = initial};
}

void giveSemaphore(Semaphore_t *semaphore)
{
    uintptr_t count = arch_reserve(&semaphore->count) + 1;
    if ((intptr_t)count > 0 && arch_commit(&semaphore->count, count))
        return;

    OsQueue_t *queue = &semaphore->queue;
    uintptr_t saved = arch_mask();
    uintptr_t ticket = os_lock(&queue->lock);
    Task_t *waiter = os_queue_pop(queue);
    if (waiter) {
        if (!queue->first)
            ARCH_WRITE(semaphore->count, 0);
        os_unlock(&queue->lock, ticket);
        os_wake_and_leave(waiter, saved);
        return;
    }
    /* The bit stays set, or a taker could have this count, and free the semaphore, before the
     * unlock. */
    count = arch_fetch_or(&semaphore->count, SLOW) & ~SLOW;
    OS_CHECK(count < OS_SEMAPHORE_MAX, OS_BAD_ARGUMENT);
    ARCH_WRITE(semaphore->count, (count + 1) | SLOW);
    os_unlock(&queue->lock, ticket);
    arch_restore(saved);
}

ARCH_INLINE bool take_quickly(Semaphore_t *semaphore)
{
    uintptr_t count = arch_reserve(&semaphore->count);
    return (intptr_t)count > 0 && arch_commit(&semaphore->count, count - 1);
}

static __attribute__((noinline)) Result_t take_slowly(Semaphore_t *semaphore, Time_t time)
{
    OsQueue_t *queue = &semaphore->queue;
    uintptr_t saved = arch_mask();
    uintptr_t ticket = os_lock(&queue->lock);
    uintptr_t count = arch_fetch_or(&semaphore->count, SLOW) & ~SLOW;
    if (!count)
        return os_wait(queue, saved, time, OS_ON_SEMAPHORE);
    ARCH_WRITE(semaphore->count, count - 1);
    os_unlock(&queue->lock, ticket);
    arch_restore(saved);
    return SUCCESS;
}

void takeSemaphore(Semaphore_t *semaphore)
{
    OS_CHECK(arch_is_unmasked(), OS_WRONG_CONTEXT);
    if (!take_quickly(semaphore))
        take_slowly(semaphore, FOREVER);
}

Result_t takeSemaphoreUntil(Semaphore_t *semaphore, Time_t time)
{
    os_check_may_wait(arch_is_unmasked(), time);
    return take_quickly(semaphore) ? SUCCESS : take_slowly(semaphore, time);
}
