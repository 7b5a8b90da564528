/* The atomics that the compiler leaves to a library: all widths but 32 bits.
 *
 * It reads and writes 8 and 16 bits directly, so those must be lock-free too: they change their
 * part of a word. Anything wider takes one of a few locks, chosen by its address. */
#include <kernel/lock.h>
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

/* Replaces the part if it holds `expected`. Returns what it held. */
static uint32_t exchange_part(volatile void *part, uint32_t mask, uint32_t expected, uint32_t value)
{
    uint32_t *word = (uint32_t *)((uintptr_t)part & ~(uintptr_t)3);
    unsigned shift = (uintptr_t)part % 4 * 8;
    uint32_t whole = __atomic_load_n(word, __ATOMIC_SEQ_CST);
    while ((whole >> shift & mask) == expected &&
           !__atomic_compare_exchange_n(word, &whole, whole ^ (expected ^ value) << shift, true,
                                        __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST))
        ;
    return whole >> shift & mask;
}

/* NOLINTBEGIN(bugprone-macro-parentheses): `type` is a type */

/* Each sets `old`, and stores `result`, an expression of it. */
#define UPDATE_PART(type, result)              \
    type old, seen = *(volatile type *)object; \
    do                                         \
        old = seen;                            \
    while ((seen = exchange_part(object, (type)-1, old, (type)(result))) != old)
#define UPDATE_WIDE(type, result)        \
    Held_t held = hold(object);          \
    type old = *(volatile type *)object; \
    *(volatile type *)object = (result); \
    let_go(held)

/* The compiler reserves these names, so each function gets its symbol from a label. An application
 * may bring its own. */
#define FUNCTION(type, name, ...)                                    \
    __attribute__((weak)) type os##name(__VA_ARGS__) __asm__(#name); \
    type os##name(__VA_ARGS__)

#define OPERATION(name, type, update, result, returned)       \
    FUNCTION(type, name, volatile void *object, type operand) \
    {                                                         \
        update(type, result);                                 \
        return (returned);                                    \
    }

#define ARITHMETIC(name, size, type, update, result)                     \
    OPERATION(__atomic_fetch_##name##_##size, type, update, result, old) \
    OPERATION(__atomic_##name##_fetch_##size, type, update, result, result)

#define WIDTH(size, type, update)                                                           \
    ARITHMETIC(add, size, type, update, (old + operand))                                    \
    ARITHMETIC(sub, size, type, update, (old - operand))                                    \
    ARITHMETIC(and, size, type, update, (old & operand))                                    \
    ARITHMETIC(or, size, type, update, (old | operand))                                     \
    ARITHMETIC(xor, size, type, update, (old ^ operand))                                    \
    ARITHMETIC(nand, size, type, update, ~(old & operand))                                  \
    OPERATION(__atomic_exchange_##size, type, update, operand, old)                         \
    FUNCTION(bool, __atomic_compare_exchange_##size, volatile void *object, type *expected, \
             type operand)                                                                  \
    {                                                                                       \
        type wanted = *expected;                                                            \
        update(type, old == wanted ? operand : old);                                        \
        if (old != wanted)                                                                  \
            *expected = old;                                                                \
        return old == wanted;                                                               \
    }
/* NOLINTEND(bugprone-macro-parentheses) */

WIDTH(1, uint8_t, UPDATE_PART)
WIDTH(2, uint16_t, UPDATE_PART)
WIDTH(8, uint64_t, UPDATE_WIDE)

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
