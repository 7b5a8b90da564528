/* What Zba, Zbb and Zabha compute, for follow.c: Unicorn has none of them. */
#ifndef EXTENSIONS_H
#define EXTENSIONS_H

#include <stdbool.h>
#include <stdint.h>

static inline uint32_t sign_extended(uint32_t value, int bytes)
{
    return (uint32_t)(bytes == 1 ? (int32_t)(value << 24) >> 24 : (int32_t)(value << 16) >> 16);
}

static inline uint32_t rotated_right(uint32_t value, uint32_t distance)
{
    return value >> (distance & 31) | value << (-distance & 31);
}

static inline uint32_t extreme(uint32_t a, uint32_t b, bool is_max, bool is_unsigned)
{
    bool less = is_unsigned ? a < b : (int32_t)a < (int32_t)b;
    return less == is_max ? b : a;
}

static inline uint32_t bytes_combined(uint32_t value)
{
    for (uint32_t byte = 0xFF; byte != 0; byte <<= 8)
        value |= value & byte ? byte : 0;
    return value;
}

/* False if the instruction is not of Zba or Zbb. `a` and `b` are rs1 and rs2. */
static inline bool manipulate_bits(uint32_t instruction, uint32_t a, uint32_t b, uint32_t *result)
{
    const uint32_t unary = 0xFFF0707F, binary = 0xFE00707F;
    const struct {
        uint32_t mask, match, result;
    } table[] = {
        {binary, 0x20002033, (a << 1) + b},
        {binary, 0x20004033, (a << 2) + b},
        {binary, 0x20006033, (a << 3) + b},
        {binary, 0x40004033, ~(a ^ b)},
        {binary, 0x40006033, a | ~b},
        {binary, 0x40007033, a & ~b},
        {binary, 0x0A004033, extreme(a, b, false, false)},
        {binary, 0x0A005033, extreme(a, b, false, true)},
        {binary, 0x0A006033, extreme(a, b, true, false)},
        {binary, 0x0A007033, extreme(a, b, true, true)},
        {binary, 0x60001033, rotated_right(a, -b)},
        {binary, 0x60005033, rotated_right(a, b)},
        {binary, 0x60005013, rotated_right(a, instruction >> 20)},
        {unary, 0x60001013, a ? (uint32_t)__builtin_clz(a) : 32},
        {unary, 0x60101013, a ? (uint32_t)__builtin_ctz(a) : 32},
        {unary, 0x60201013, (uint32_t)__builtin_popcount(a)},
        {unary, 0x60401013, sign_extended(a, 1)},
        {unary, 0x60501013, sign_extended(a, 2)},
        {unary, 0x08004033, a & 0xFFFF},
        {unary, 0x28705013, bytes_combined(a)},
        {unary, 0x69805013, __builtin_bswap32(a)},
    };
    for (unsigned index = 0; index < sizeof table / sizeof *table; index++) {
        if ((instruction & table[index].mask) == table[index].match) {
            *result = table[index].result;
            return true;
        }
    }
    return false;
}

/* The bytes that an AMO of Zabha works on, or 0 for any other instruction. */
static inline int small_atomic_bytes(uint32_t instruction)
{
    uint32_t funct5 = instruction >> 27;
    bool exists = funct5 % 4 == 0 || funct5 == 1 || funct5 == 5;
    return (instruction & 0x607F) == 0x2F && exists ? 1 << (instruction >> 12 & 1) : 0;
}

/* What it leaves in memory. All three values are sign-extended from its width. */
static inline uint32_t small_atomic(uint32_t instruction, uint32_t old, uint32_t rs2, uint32_t rd)
{
    switch (instruction >> 27) {
    case 0:
        return old + rs2;
    case 1:
        return rs2;
    case 4:
        return old ^ rs2;
    case 5:
        return old == rd ? rs2 : old;
    case 8:
        return old | rs2;
    case 12:
        return old & rs2;
    default:
        return extreme(old, rs2, instruction >> 29 & 1, instruction >> 30 & 1);
    }
}

#endif
