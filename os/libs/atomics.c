/* The atomics of more than 32 bits, which the compiler leaves to a library. Each takes one of a few
 * locks, chosen by its address. */
#include <kernel/lock.h>
#include <libs/atomics.h>
#include <string.h>

enum { LOCKS = 8 };

static OsLock_t locks[LOCKS];

typedef struct {
    OsLock_t *lock;
    uintptr_t saved, ticket;
} Held_t;

ARCH_INLINE Held_t hold(const volatile void *object)
{
    Held_t held = {.lock = &locks[(uintptr_t)object / 8 % LOCKS], .saved = arch_mask()};
    held.ticket = os_lock_acquire(held.lock, held.saved);
    return held;
}

ARCH_INLINE void let_go(Held_t held)
{
    os_lock_release(held.lock, held.ticket);
    arch_restore(held.saved);
}

#define UPDATE(type, name, result)           \
    Held_t held = hold(object);              \
    type old = *(volatile uint64_t *)object; \
    *(volatile uint64_t *)object = (result); \
    let_go(held)

OPERATIONS(8, uint64_t, UPDATE)

FUNCTION(bool, __atomic_compare_exchange_8, volatile void *object, uint64_t *expected,
         uint64_t operand)
{
    uint64_t wanted = *expected;
    UPDATE(uint64_t, cas, old == wanted ? operand : old);
    if (old != wanted)
        *expected = old;
    return old == wanted;
}

FUNCTION(uint64_t, __atomic_load_8, const volatile void *object)
{
    Held_t held = hold(object);
    uint64_t value = *(const volatile uint64_t *)object;
    let_go(held);
    return value;
}

FUNCTION(void, __atomic_store_8, volatile void *object, uint64_t value)
{
    os__atomic_exchange_8(object, value);
}

/* Objects of any other size. */

FUNCTION(void, __atomic_load, size_t size, const void *object, void *value)
{
    Held_t held = hold(object);
    memcpy(value, object, size);
    let_go(held);
}

FUNCTION(void, __atomic_store, size_t size, void *object, const void *value)
{
    Held_t held = hold(object);
    memcpy(object, value, size);
    let_go(held);
}

FUNCTION(void, __atomic_exchange, size_t size, char *object, const char *value, char *old)
{
    Held_t held = hold(object);
    for (size_t index = 0; index < size; index++) {
        char byte = object[index]; /* `value` and `old` may be the same place */
        object[index] = value[index];
        old[index] = byte;
    }
    let_go(held);
}

FUNCTION(bool, __atomic_compare_exchange, size_t size, void *object, void *expected,
         const void *value)
{
    Held_t held = hold(object);
    bool equal = !memcmp(object, expected, size);
    memcpy(equal ? object : expected, equal ? value : object, size);
    let_go(held);
    return equal;
}

FUNCTION(bool, __atomic_is_lock_free, size_t size, const volatile void *object)
{
    return (size == 1 || size == 2 || size == 4) && (uintptr_t)object % size == 0;
}

/* The functions behind <stdatomic.h>'s macros of the same names. The strongest order serves all. */

FUNCTION(void, atomic_thread_fence, int order)
{
    (void)order;
    __atomic_thread_fence(__ATOMIC_SEQ_CST);
}

FUNCTION(void, atomic_signal_fence, int order)
{
    (void)order;
}

FUNCTION(bool, atomic_flag_test_and_set_explicit, volatile void *flag, int order)
{
    (void)order;
    return __atomic_test_and_set(flag, __ATOMIC_SEQ_CST);
}

FUNCTION(bool, atomic_flag_test_and_set, volatile void *flag)
{
    return __atomic_test_and_set(flag, __ATOMIC_SEQ_CST);
}

FUNCTION(void, atomic_flag_clear_explicit, volatile void *flag, int order)
{
    (void)order;
    __atomic_clear(flag, __ATOMIC_SEQ_CST);
}

FUNCTION(void, atomic_flag_clear, volatile void *flag)
{
    __atomic_clear(flag, __ATOMIC_SEQ_CST);
}
