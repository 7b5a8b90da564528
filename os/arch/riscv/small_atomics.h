/* Atomics on bytes and half-words, as single instructions: Zabha, with its `amocas`.
 * They are written as numbers, since assemblers before binutils 2.43 do not know them. */
#ifndef OS_ARCH_RISCV_SMALL_ATOMICS_H
#define OS_ARCH_RISCV_SMALL_ATOMICS_H

#include <stdint.h>

/* Values of `funct5`. */
enum { ARCH_ADD = 0, ARCH_SWAP = 1, ARCH_XOR = 4, ARCH_COMPARE_AND_SWAP = 5 };
enum { ARCH_OR = 8, ARCH_AND = 12 };

/* NOLINTBEGIN(bugprone-macro-parentheses): `old` is an operand of the assembly. */
/* Sequentially consistent. `old` is "=r"(variable), or for compare-and-swap "+r"(variable), which
 * then holds the expected value before. It gets the old value, sign-extended. */
#define ARCH_SMALL_ATOMIC(operation, bytes, old, object, operand)                             \
    __asm__ volatile(".insn r 0x2F, %3, %4, %0, %1, %2"                                       \
                     : old                                                                    \
                     : "r"(object), "r"(operand), "i"((bytes) / 2), "i"((operation) << 2 | 3) \
                     : "memory")
/* NOLINTEND(bugprone-macro-parentheses) */

#define ARCH_SMALL_FETCH(operation, bytes, object, operand)               \
    __extension__({                                                       \
        int32_t old_;                                                     \
        ARCH_SMALL_ATOMIC(operation, bytes, "=r"(old_), object, operand); \
        old_;                                                             \
    })

#define ARCH_SMALL_COMPARE_AND_SWAP(bytes, object, expected, value)                 \
    __extension__({                                                                 \
        int32_t old_ = (expected);                                                  \
        ARCH_SMALL_ATOMIC(ARCH_COMPARE_AND_SWAP, bytes, "+r"(old_), object, value); \
        old_;                                                                       \
    })

#endif
