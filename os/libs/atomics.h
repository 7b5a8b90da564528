/* For the library functions that the compiler calls for atomics. */
#ifndef OS_LIBS_ATOMICS_H
#define OS_LIBS_ATOMICS_H

/* NOLINTBEGIN(bugprone-macro-parentheses): `type` is a type */

/* The compiler reserves these names, so each function gets its symbol from a label. */
#define FUNCTION(type, name, ...)                                    \
    type os##name(__VA_ARGS__) __asm__(#name) __attribute__((weak)); \
    type os##name(__VA_ARGS__)

/* `update(type, name, result)` declares `old`, and atomically stores `result`, an expression of it
 * and of `operand`. */
#define OPERATION(symbol, type, update, name, result, returned) \
    FUNCTION(type, symbol, volatile void *object, type operand) \
    {                                                           \
        update(type, name, result);                             \
        return (returned);                                      \
    }

#define ARITHMETIC(name, size, type, update, result)                           \
    OPERATION(__atomic_fetch_##name##_##size, type, update, name, result, old) \
    OPERATION(__atomic_##name##_fetch_##size, type, update, name, result, result)

/* All of one width's functions that change an object, but for compare-and-swap. */
#define OPERATIONS(size, type, update)                     \
    ARITHMETIC(add, size, type, update, (old + operand))   \
    ARITHMETIC(sub, size, type, update, (old - operand))   \
    ARITHMETIC(and, size, type, update, (old & operand))   \
    ARITHMETIC(or, size, type, update, (old | operand))    \
    ARITHMETIC(xor, size, type, update, (old ^ operand))   \
    ARITHMETIC(nand, size, type, update, ~(old & operand)) \
    OPERATION(__atomic_exchange_##size, type, update, swap, operand, old)

/* NOLINTEND(bugprone-macro-parentheses) */

#endif
