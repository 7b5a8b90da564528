/* Atomics of 8 and 16 bits give the right values in every lane, and change nothing beside them.
 * With Zabha, another core's writes to the same word do not make them retry.
 * run: defines="BESIDE" timeout="50ms"
 * run: portable=True */
#include <assert.h>
#include <kernel/placement.h>
#include <kernel/smartos.h>
#include <string.h>

#define ORDER __ATOMIC_SEQ_CST

static OS_ZEROED_IN_SHARED_RAM _Alignas(4) union {
    uint8_t bytes[4];
    uint16_t halves[2];
} word;

static const uint16_t values[] = {0, 1, 0x7F, 0x80, 0xFF, 0x7FFF, 0x8000, 0xA5C3, 0xFFFF};

/* NOLINTBEGIN(bugprone-macro-parentheses): `type` is a type */
#define CHECK(name, result)                                                        \
    *part = old;                                                                   \
    assert(__atomic_fetch_##name(part, operand, ORDER) == old && *part == result); \
    *part = old;                                                                   \
    assert(__atomic_##name##_fetch(part, operand, ORDER) == result && *part == result)

#define CHECKER(type)                                                                          \
    static void check_##type(type *part, type old, type operand)                               \
    {                                                                                          \
        memset(&word, 0x5A, sizeof word);                                                      \
        CHECK(add, (type)(old + operand));                                                     \
        CHECK(sub, (type)(old - operand));                                                     \
        CHECK(and, (type)(old & operand));                                                     \
        CHECK(or, (type)(old | operand));                                                      \
        CHECK(xor, (type)(old ^ operand));                                                     \
        CHECK(nand, (type) ~(old & operand));                                                  \
        *part = operand;                                                                       \
        assert(__atomic_exchange_n(part, old, ORDER) == operand && *part == old);              \
        type seen = operand;                                                                   \
        bool swapped = __atomic_compare_exchange_n(part, &seen, 0x33, false, ORDER, ORDER);    \
        assert(swapped == (old == operand) && seen == old && *part == (swapped ? 0x33 : old)); \
        *part = (type)0x5A5A;                                                                  \
        assert(word.halves[0] == 0x5A5A && word.halves[1] == 0x5A5A);                          \
    }
CHECKER(uint8_t)
CHECKER(uint16_t)
/* NOLINTEND(bugprone-macro-parentheses) */

static volatile bool is_checked;

OS_TASK(check, 1, 256, 253);
OS_TASKENTRY(check)
{
    for (int index = 0; index < 9 * 9; index++) {
        uint16_t old = values[index / 9], operand = values[index % 9];
        check_uint8_t(&word.bytes[index % 4], (uint8_t)old, (uint8_t)operand);
        check_uint16_t(&word.halves[index % 2], old, operand);
    }
#ifdef BESIDE
    word.halves[0] = 0;
    is_checked = true;
    sleepFor(OS_US(50));
    for (uint16_t count = 0; count < 200; count += 2) {
        Time_t start = getTime();
        uint16_t expected = __atomic_add_fetch(&word.halves[0], 1, ORDER);
        assert(__atomic_compare_exchange_n(&word.halves[0], &expected, count + 2, 0, ORDER, ORDER));
        __atomic_fetch_nand(&word.bytes[1], 0, ORDER);
        __atomic_fetch_and(&word.bytes[1], 0, ORDER);
        assert(getTime() - start < OS_US(3));
    }
#endif
    os_exit(0);
}

OS_TASK(beside, 2, 64, 1);
OS_TASKENTRY(beside)
{
    while (!is_checked)
        sleepFor(OS_US(20));
    for (uint16_t level = 0;; level++)
        *(volatile uint16_t *)&word.halves[1] = level;
}
