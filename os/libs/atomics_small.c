/* The atomics of 8 and 16 bits, which the compiler leaves to a library. It reads and writes such
 * objects directly, so these must be lock-free.
 *
 * Where the core has Zabha each is one instruction, but for nand, which retries if the object
 * itself has changed. Elsewhere they change their part of a word, and a write to the rest of that
 * word makes them retry too. */
#include <libs/atomics.h>
#include <soc/settings.h>
#include <stdbool.h>
#include <stdint.h>

/* NOLINTBEGIN(bugprone-macro-parentheses): `type` is a type */

/* COMPARE_AND_SWAP gives the old value, as a `Value_t`. */
#if SOC_HAS_ZABHA
#include <arch/riscv/small_atomics.h>

typedef int32_t Value_t;
typedef int8_t Byte_t;
typedef int16_t Half_t;

#define COMPARE_AND_SWAP(type, expected, value) \
    ARCH_SMALL_COMPARE_AND_SWAP(sizeof(type), object, expected, value)

#define FETCH(type, operation, value) \
    type old = (type)ARCH_SMALL_FETCH(operation, sizeof(type), object, value)
#define UPDATE_add(type, result)   FETCH(type, ARCH_ADD, operand)
#define UPDATE_sub(type, result)   FETCH(type, ARCH_ADD, -operand)
#define UPDATE_and(type, result)   FETCH(type, ARCH_AND, operand)
#define UPDATE_or(type, result)    FETCH(type, ARCH_OR, operand)
#define UPDATE_xor(type, result)   FETCH(type, ARCH_XOR, operand)
#define UPDATE_swap(type, result)  FETCH(type, ARCH_SWAP, operand)
#define UPDATE_nand(type, result)  RETRY(type, result)
#define UPDATE(type, name, result) UPDATE_##name(type, result)
#else
typedef uint32_t Value_t;
typedef uint8_t Byte_t;
typedef uint16_t Half_t;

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

#define COMPARE_AND_SWAP(type, expected, value) \
    exchange_part(object, (type)-1, expected, (type)(value))
#define UPDATE(type, name, result) RETRY(type, result)
#endif

#define RETRY(type, result)                                 \
    Value_t old, seen = *(volatile EXTENDED(type) *)object; \
    do                                                      \
        old = seen;                                         \
    while ((seen = COMPARE_AND_SWAP(type, old, result)) != old)

/* The type that extends to a `Value_t` as COMPARE_AND_SWAP does. */
#define EXTENDED(type) __typeof__(_Generic((type)0, uint8_t : (Byte_t)0, default : (Half_t)0))

#define WIDTH(size, type)                                                   \
    OPERATIONS(size, type, UPDATE)                                          \
    FUNCTION(bool, __atomic_compare_exchange_##size, volatile void *object, \
             EXTENDED(type) * expected, type operand)                       \
    {                                                                       \
        Value_t wanted = *expected;                                         \
        Value_t old = COMPARE_AND_SWAP(type, wanted, operand);              \
        if (old != wanted)                                                  \
            *expected = (EXTENDED(type))old;                                \
        return old == wanted;                                               \
    }
/* NOLINTEND(bugprone-macro-parentheses) */

/* NOLINTBEGIN(bugprone-signed-char-misuse,cert-str34-c): a byte is extended on purpose */
WIDTH(1, uint8_t)
WIDTH(2, uint16_t)
/* NOLINTEND(bugprone-signed-char-misuse,cert-str34-c) */
