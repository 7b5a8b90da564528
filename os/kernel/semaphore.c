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

ARCH_INLINE void drop_first(Semaphore_t *semaphore, Task_t *second, uintptr_t ticket)
{
    semaphore->queue.first = second;
    if (!second)
        ARCH_WRITE(semaphore->count, 0);
    os_unlock(&semaphore->queue.lock, ticket);
}

ARCH_INLINE void give_locked(Semaphore_t *semaphore, uintptr_t ticket, uintptr_t saved)
{
    OsQueue_t *queue = &semaphore->queue;
    Task_t *waiter = queue->first;
    if (waiter) {
        Task_t *second = waiter->next;
        OsCore_t *core = waiter->core;
        if (!OS_FOR_SPEED) {
            drop_first(semaphore, second, ticket);
            os_wake(waiter);
        } else if (core == os_self->core) {
            drop_first(semaphore, second, ticket);
            os_make_ready_on(core, waiter);
        } else {
            Task_t *older = os_post_begin(waiter);
            drop_first(semaphore, second, ticket);
            os_post_end(waiter, older);
        }
        os_leave(saved);
        return;
    }
    /* The bit stays set, or a taker could have this count, and free the semaphore, before the
     * unlock. */
    uintptr_t count = arch_fetch_or(&semaphore->count, SLOW) & ~SLOW;
    OS_CHECK(count < OS_SEMAPHORE_MAX, OS_BAD_ARGUMENT);
    ARCH_WRITE(semaphore->count, (count + 1) | SLOW);
    os_unlock(&queue->lock, ticket);
    arch_restore(saved);
}

static __attribute__((noinline)) void give_in_turn(Semaphore_t *semaphore, uintptr_t ticket,
                                                   uintptr_t saved)
{
    give_locked(semaphore, os_await_turn(&semaphore->queue.lock, ticket, os_chances(saved)), saved);
}

void giveSemaphore(Semaphore_t *semaphore)
{
    uintptr_t count = arch_reserve(&semaphore->count) + 1;
    if ((intptr_t)count > 0 && arch_commit(&semaphore->count, count))
        return;
    uintptr_t saved = arch_mask();
    uintptr_t ticket = os_draw_ticket(&semaphore->queue.lock);
    if (OS_FOR_SPEED && os_is_served(&semaphore->queue.lock, ticket))
        give_locked(semaphore, ticket, saved);
    else
        give_in_turn(semaphore, ticket, saved);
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
    uintptr_t ticket = os_lock(&queue->lock, saved);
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
