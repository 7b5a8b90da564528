/* Flags: a request queue and a word of bits.
 *
 * A waiter's `key` is its mask, and then its result. Its `buffer` holds its `how`. A waiter that
 * consumes is matched against the bits as they are, so no two get the same one. Any other is
 * matched against the view of the set that serves it. */
#include <kernel/flags.h>
#include <kernel/proxy.h>

ARCH_INLINE Flags_t *flags_of(OsRequests_t *requests)
{
    return (Flags_t *)requests;
}

static inline uint32_t match(OsRequests_t *requests, const Task_t *waiter, uint32_t view)
{
    uintptr_t how = (uintptr_t)waiter->buffer;
    uint32_t mask = waiter->key;
    uint32_t matched = mask & (view && !(how & FLAGS_CONSUME) ? view : flags_of(requests)->bits);
    return how & FLAGS_ALL && matched != mask ? 0 : matched;
}

static inline bool grant(OsRequests_t *requests, Task_t *waiter, uint32_t matched)
{
    waiter->key = matched;
    if ((uintptr_t)waiter->buffer & FLAGS_CONSUME)
        flags_of(requests)->bits &= ~matched;
    return true;
}

static const OsService_t service = {OS_REQUEST_OPS, match, grant, NULL};

ARCH_INLINE void ask(Task_t *waiter, uint32_t mask, uintptr_t how)
{
    OS_CHECK(mask && how <= (FLAGS_ALL | FLAGS_CONSUME), OS_BAD_ARGUMENT);
    waiter->key = mask;
    waiter->buffer = (void *)how;
}

OS_API void initFlags(Flags_t *flags, uint32_t bits)
{
    OS_CHECK(flags, OS_BAD_ARGUMENT);
    *flags = (Flags_t){.bits = bits};
}

OS_API void setFlags(Flags_t *flags, uint32_t bits)
{
    uintptr_t saved = arch_mask();
    os_lock_acquire(&flags->waiters.queue.lock, saved);
    os_requests_serve(&flags->waiters, saved, flags->bits |= bits);
}

static uint32_t clear(Flags_t *flags, uint32_t bits)
{
    uintptr_t saved = arch_mask();
    os_lock_acquire(&flags->waiters.queue.lock, saved);
    uint32_t before = flags->bits;
    flags->bits = before & ~bits;
    os_requests_unlock(&flags->waiters, saved);
    return before;
}

OS_API uint32_t clearFlags(Flags_t *flags, uint32_t bits)
{
    return clear(flags, bits);
}

OS_API uint32_t getFlags(Flags_t *flags)
{
    return clear(flags, 0);
}

OS_API uint32_t waitFlagsUntil(Flags_t *flags, uint32_t mask, unsigned how, Time_t time)
{
    uintptr_t saved = os_wait_mask(time);
    ask(os_self, mask, how);
    os_lock_acquire(&flags->waiters.queue.lock, saved);
    return os_requests_wait(&flags->waiters, &service, saved, time, OS_ON_FLAGS) ? os_self->key : 0;
}

static void ask_for_entry(const Wait_t *entry, Task_t *waiter)
{
    ask(waiter, entry->key, entry->how);
}

static void collect(const Wait_t *entry, const Task_t *waiter)
{
    if (entry->data)
        *(uint32_t *)entry->data = waiter->key;
}

const OsWaitKind_t os_wait_flags = {.ask = ask_for_entry, .service = &service, .collect = collect};
