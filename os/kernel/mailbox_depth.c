/* A mailbox's depth. A running count would slow every send and receive, so this counts the
 * messages.
 *
 * It unlocks and takes interrupts after each batch. If the lock's ticket shows that nobody else has
 * had it meanwhile, the list is as it was. Otherwise the count starts again, and after RESTARTS of
 * those it goes to the end in one section. */
#include <kernel/lock.h>
#include <kernel/mailbox.h>

enum { BATCH = 12, RESTARTS = 8 };

OS_API size_t countMessages(Mailbox_t *box, uint8_t dest)
{
    OsLock_t *lock = &box->queue.lock;
    uintptr_t saved = arch_mask();
    uintptr_t ticket = os_lock_acquire(lock, saved);
    OS_CHECK(box->last, OS_BAD_ARGUMENT);
    size_t count = 0;
    unsigned steps = 0, restarts = 0;
    for (const OsSlot_t *slot = box->first; slot;) {
        count += !dest || slot->dest == dest;
        slot = slot->next;
        if (!slot || ++steps % BATCH || restarts == RESTARTS)
            continue;
        os_lock_release(lock, ticket);
        arch_restore(saved);
        uintptr_t expected = ticket + 1;
        if ((ticket = os_lock_acquire(lock, arch_mask())) != expected) {
            restarts++;
            count = 0;
            slot = box->first;
        }
    }
    os_lock_release(lock, ticket);
    arch_restore(saved);
    return count;
}
