/* Hazard3's bit manipulation, of which Unicorn has none: Zba, Zbb, Zbs, Zbkb and Xh3bextm. */
#include "hart.h"

#define KEY(funct7, funct3) ((funct7) << 3 | (funct3))

enum { OP_CUSTOM = 0x0b, OP_IMMEDIATE = 0x13 };

static uint32_t rotated_right(uint32_t value, uint32_t distance)
{
    return value >> distance % 32 | value << -distance % 32;
}

static uint32_t or_combined(uint32_t value)
{
    for (uint32_t byte = 0xff; byte; byte <<= 8)
        value |= value & byte ? byte : 0;
    return value;
}

static uint32_t permuted(uint32_t value, uint32_t immediate, bool is_left)
{
    uint32_t result = 0;
    for (unsigned bit = 0; bit < 32; bit++) {
        unsigned zipped = bit % 16 * 2 + bit / 16, unzipped = bit / 2 + bit % 2 * 16;
        result |= (value >> bit & 1) << (immediate == 0x687 ? bit ^ 7
                                         : is_left          ? zipped
                                                            : unzipped);
    }
    return result;
}

static bool unary(uint32_t immediate, unsigned funct3, uint32_t a, uint32_t *result)
{
    switch (KEY(immediate, funct3)) {
    case KEY(0x600, 1):
        return *result = a ? (uint32_t)__builtin_clz(a) : 32, true;
    case KEY(0x601, 1):
        return *result = a ? (uint32_t)__builtin_ctz(a) : 32, true;
    case KEY(0x602, 1):
        return *result = (uint32_t)__builtin_popcount(a), true;
    case KEY(0x604, 1):
        return *result = (uint32_t)((int32_t)(a << 24) >> 24), true;
    case KEY(0x605, 1):
        return *result = (uint32_t)((int32_t)(a << 16) >> 16), true;
    case KEY(0x287, 5):
        return *result = or_combined(a), true;
    case KEY(0x698, 5):
        return *result = __builtin_bswap32(a), true;
    case KEY(0x687, 5): /* brev8 */
    case KEY(0x08f, 1): /* zip */
    case KEY(0x08f, 5): /* unzip */
        return *result = permuted(a, immediate, funct3 == 1), true;
    default:
        return false;
    }
}

/* Those that have a form with an immediate. */
static bool by_position(unsigned key, uint32_t a, uint32_t position, uint32_t *result)
{
    switch (key) {
    case KEY(0x30, 5):
        return *result = rotated_right(a, position), true;
    case KEY(0x24, 1):
        return *result = a & ~BIT(position), true;
    case KEY(0x24, 5):
        return *result = a >> position & 1, true;
    case KEY(0x34, 1):
        return *result = a ^ BIT(position), true;
    case KEY(0x14, 1):
        return *result = a | BIT(position), true;
    default:
        return false;
    }
}

static bool binary(unsigned key, uint32_t a, uint32_t b, uint32_t *result)
{
    switch (key) {
    case KEY(0x10, 2):
    case KEY(0x10, 4):
    case KEY(0x10, 6):
        return *result = (a << key % 8 / 2) + b, true;
    case KEY(0x20, 4):
        return *result = ~(a ^ b), true;
    case KEY(0x20, 6):
        return *result = a | ~b, true;
    case KEY(0x20, 7):
        return *result = a & ~b, true;
    case KEY(0x05, 4):
        return *result = (int32_t)a < (int32_t)b ? a : b, true;
    case KEY(0x05, 5):
        return *result = a < b ? a : b, true;
    case KEY(0x05, 6):
        return *result = (int32_t)a < (int32_t)b ? b : a, true;
    case KEY(0x05, 7):
        return *result = a < b ? b : a, true;
    case KEY(0x30, 1):
        return *result = rotated_right(a, -b), true;
    case KEY(0x04, 4): /* pack, and zext.h */
        return *result = (a & 0xffff) | b << 16, true;
    case KEY(0x04, 7): /* packh */
        return *result = (a & 0xff) | (b & 0xff) << 8, true;
    default:
        return by_position(key, a, b % 32, result);
    }
}

bool bitmanip_compute(uint32_t instruction, uint32_t a, uint32_t b, uint32_t *result)
{
    unsigned funct3 = FIELD(instruction, 12, 3), key = KEY(instruction >> 25, funct3);
    uint32_t position = FIELD(instruction, 20, 5);
    switch (FIELD(instruction, 0, 7)) {
    case OP_CUSTOM: /* h3.bextm and h3.bextmi */
        *result = FIELD(a, funct3 ? position : b % 32, FIELD(instruction, 26, 3) + 1);
        return !(instruction & 0xe2003000);
    case OP_IMMEDIATE:
        return unary(instruction >> 20, funct3, a, result) || by_position(key, a, position, result);
    default:
        return binary(key, a, b, result);
    }
}
