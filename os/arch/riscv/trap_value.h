/* What `mtval` would hold, for a core on which it is always 0. Part of exception.c. */
#ifndef OS_ARCH_RISCV_TRAP_VALUE_H
#define OS_ARCH_RISCV_TRAP_VALUE_H

#include <stdint.h>

/* The address of a load, a store or an atomic of RV32IAC. `x` has the registers by number. */
static inline uintptr_t arch_address_of_access(uint32_t bits, const uintptr_t *x)
{
    enum { LOAD = 0x03, STORE = 0x23, SP = 2 };
    if (bits % 4 == 0) /* c.lw, c.sw */
        return x[8 + (bits >> 7 & 7)] + ((bits >> 7 & 0x38) | (bits >> 4 & 4) | (bits << 1 & 0x40));
    if (bits % 4 == 2 && bits & 0x8000) /* c.swsp */
        return x[SP] + ((bits >> 7 & 0x3C) | (bits >> 1 & 0xC0));
    if (bits % 4 == 2) /* c.lwsp */
        return x[SP] + ((bits >> 7 & 0x20) | (bits >> 2 & 0x1C) | (bits << 4 & 0xC0));
    uintptr_t number = bits >> 15 & 31, base = number ? x[number] : 0, offset = (int32_t)bits >> 20;
    if ((bits & 0x7F) == STORE)
        return base + ((offset & ~31U) | (bits >> 7 & 31));
    return (bits & 0x7F) == LOAD ? base + offset : base;
}

/* `x[0]` is the pc. */
static inline uintptr_t arch_trap_value(uintptr_t cause, const uintptr_t *x)
{
    enum { FETCH_FAULT = 1, ILLEGAL_INSTRUCTION = 2, LOAD_MISALIGNED = 4, STORE_FAULT = 7 };
    if (cause <= FETCH_FAULT)
        return x[0];
    if (cause != ILLEGAL_INSTRUCTION && (cause < LOAD_MISALIGNED || cause > STORE_FAULT))
        return 0;
    const uint16_t *code = (const uint16_t *)x[0];
    uint32_t bits = code[0] % 4 == 3 ? code[0] | (uint32_t)code[1] << 16 : code[0];
    return cause == ILLEGAL_INSTRUCTION ? bits : arch_address_of_access(bits, x);
}

#endif
