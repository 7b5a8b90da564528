/* See futex.h. A waker counts before it locks the queue, and a sleeper compares under that lock: so
 * the sleeper sees the count, or the waker sees the sleeper. */
#include <cxx/futex.h>
#include <kernel/event.h>
#include <kernel/queue.h>

enum { BUCKETS = 13 };

typedef struct {
    Event_t event;
    uintptr_t wakes; /* atomic */
} Bucket_t;

static Bucket_t atomic_waits[BUCKETS];

static Bucket_t *bucket_of(const volatile void *address)
{
    return &atomic_waits[(uintptr_t)address % BUCKETS];
}

uint32_t os_futex_wakes(const volatile void *address)
{
    return __atomic_load_n(&bucket_of(address)->wakes, __ATOMIC_SEQ_CST);
}

void os_futex_wait(const volatile void *address, uint32_t wakes)
{
    Bucket_t *bucket = bucket_of(address);
    OsQueue_t *queue = &bucket->event.queue;
    uintptr_t saved = os_wait_mask(FOREVER);
    os_lock_acquire(&queue->lock, saved);
    Task_t **place = os_queue_find_place(queue, FOREVER);
    if (ARCH_READ(bucket->wakes) == wakes) {
        os_queue_wait_at(queue, saved, FOREVER, OS_ON_EVENT, place);
        return;
    }
    os_lock_release(&queue->lock, queue->lock.serving);
    arch_restore(saved);
}

void os_futex_wake(const volatile void *address)
{
    Bucket_t *bucket = bucket_of(address);
    __atomic_fetch_add(&bucket->wakes, 1, __ATOMIC_SEQ_CST);
    notifyEvent(&bucket->event);
}
