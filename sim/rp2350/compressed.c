/* Hazard3's further compressed instructions, of which Unicorn has none: Zcb and Zcmp. */
#include "bus.h"
#include "engine.h"

enum { PUSH = 0x18, POP = 0x1a, POP_RETURN_ZERO = 0x1c, ALL_SAVED = 15 };

static enum cause load(struct hart *hart, uint32_t address, unsigned bytes, uint32_t *value)
{
    bool is_steady;
    hart_synchronise(hart);
    if (address % bytes)
        return LOAD_MISALIGNED;
    return pmp_allows(&hart->pmp, address, PMP_R) && bus_read(address, bytes, value, &is_steady)
               ? NO_TRAP
               : LOAD_FAULT;
}

static enum cause store(struct hart *hart, uint32_t address, unsigned bytes, uint32_t value)
{
    hart_synchronise(hart);
    if (address % bytes)
        return STORE_MISALIGNED;
    return pmp_allows(&hart->pmp, address, PMP_W) && bus_write(hart->id, address, bytes, value)
               ? NO_TRAP
               : STORE_FAULT;
}

/* c.lbu, c.lhu, c.lh, c.sb and c.sh */
static enum cause access(struct hart *hart, uint32_t half)
{
    unsigned bytes = half & BIT(10) ? 2 : 1, data = 8 + FIELD(half, 2, 3);
    bool is_store = half & BIT(11), is_signed = bytes == 2 && half & BIT(6);
    uint32_t offset = FIELD(half, 5, 1) * 2 + (bytes == 1 && half & BIT(6)), value = 0;
    uint32_t address = engine_get(hart, 8 + FIELD(half, 7, 3)) + offset;
    if (half & BIT(12) || (is_store && is_signed))
        return ILLEGAL_INSTRUCTION;
    if (is_store)
        return store(hart, address, bytes, engine_get(hart, data));
    enum cause cause = load(hart, address, bytes, &value);
    if (!cause)
        engine_set(hart, data, is_signed ? (uint32_t)(int16_t)value : value);
    return cause;
}

/* c.mul, c.not and the extensions */
static enum cause compute(struct hart *hart, uint32_t half)
{
    unsigned rd = 8 + FIELD(half, 7, 3), low = FIELD(half, 2, 3), kind = FIELD(half, 5, 2);
    uint32_t a = engine_get(hart, rd);
    const uint32_t results[8] = {
        a & 0xff, (uint32_t)((int32_t)(a << 24) >> 24), a & 0xffff, (uint32_t)(int16_t)a, 0, ~a};
    if (kind < 2 || (kind == 3 && (low == 4 || low > 5)))
        return ILLEGAL_INSTRUCTION;
    engine_set(hart, rd, kind == 2 ? a * engine_get(hart, 8 + low) : results[low]);
    return NO_TRAP;
}

static unsigned saved_register(unsigned index)
{
    return index < 2 ? 8 + index : 16 + index;
}

/* cm.mvsa01 and cm.mva01s */
static enum cause move_pair(struct hart *hart, uint32_t half)
{
    for (unsigned i = 0; i < 2; i++) {
        unsigned saved = saved_register(FIELD(half, i ? 2 : 7, 3));
        bool to_arguments = half & BIT(6);
        engine_set(hart, to_arguments ? A0 + i : saved,
                   engine_get(hart, to_arguments ? saved : A0 + i));
    }
    return NO_TRAP;
}

/* ra lies lowest, and the last saved register just below the frame's top. */
static enum cause push_or_pop(struct hart *hart, uint32_t half)
{
    unsigned kind = FIELD(half, 8, 5), list = FIELD(half, 4, 4);
    if (list < 4 || kind < PUSH || kind % 2)
        return ILLEGAL_INSTRUCTION;
    unsigned count = list == ALL_SAVED ? 13 : list - 3;
    uint32_t frame = ((count + 3) / 4 + FIELD(half, 2, 2)) * 16, sp = engine_get(hart, SP);
    uint32_t address = (kind == PUSH ? sp : sp + frame) - 4 * count;
    for (unsigned i = 0; i < count; i++, address += 4, hart->cycle++) {
        unsigned number = i ? saved_register(i - 1) : RA;
        uint32_t value = engine_get(hart, number);
        enum cause cause =
            kind == PUSH ? store(hart, address, 4, value) : load(hart, address, 4, &value);
        if (cause)
            return cause;
        engine_set(hart, number, value);
    }
    engine_set(hart, SP, kind == PUSH ? sp - frame : sp + frame);
    if (kind == POP_RETURN_ZERO)
        engine_set(hart, A0, 0);
    if (kind > POP)
        hart->next_pc = engine_get(hart, RA) & ~1u;
    return NO_TRAP;
}

enum cause compressed_execute(struct hart *hart, uint32_t half)
{
    if (half % 4 == 0)
        return access(hart, half);
    if (half % 4 == 1)
        return compute(hart, half);
    return (half & 0x1c20) == 0x0c20 ? move_pair(hart, half) : push_or_pop(hart, half);
}
