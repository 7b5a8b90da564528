/* Objects keep their alignment and their values in every section, and the linker gathers tables.
 * run:
 * run: board=qemu
 * run: cflags="-flto"
 * run: cflags="-fPIC -fcommon -O0" */
#include <assert.h>
#include <kernel/smartos.h>
#include <stdlib.h>
#include <string.h>

#define IN(name) __attribute__((section(name), used))

/* Each follows a single byte, so that none is aligned by luck. */
#define PAIR(name, value, ...)                     \
    __VA_ARGS__ char name##_before[1] = {(value)}; \
    __VA_ARGS__ _Alignas(256) char(name)[3] = {(value), (value), (value)}

PAIR(constant, 1, const);
PAIR(data, 2, );
PAIR(zeros, 0, );
PAIR(in_bank, 3, OS_ON_CORE(2));
PAIR(in_bank_zeros, 0, OS_ZEROED_ON_CORE(2));
PAIR(dotted, 4, IN(".own.data"));
PAIR(named, 5, IN("own_data"));
PAIR(named_constant, 6, IN("own_constants") const);
IN(".noinit") _Alignas(256) char kept[3];
_Alignas(256) char tentative[3];

/* C has no way to ask for a section that takes no room in the file. */
__asm__(".pushsection own_zeros, \"aw\", @nobits\n.balign 256\n.skip 3\n.popsection");
extern char __start_own_zeros[];

static void check(const volatile char *object, int value)
{
    volatile uintptr_t address = (uintptr_t)object;
    assert(address % 256 == 0 && object[0] == value && object[2] == value);
}

typedef struct {
    const char *name;
    int uses;
} Row_t;

/* Nothing names these rows. Only the bounds of their tables keep them. */
IN("writable") static Row_t help = {"help", 1};
IN("writable") static Row_t reboot = {"reboot", 2};
IN("read_only") static const Row_t version = {"version", 4};
IN("read_only") static const Row_t status = {"status", 8};
IN("counters") static int counter;
extern Row_t __start_writable[], __stop_writable[];
extern const Row_t __start_read_only[], __stop_read_only[];
extern int __start_counters[], __stop_counters[];
extern const Row_t __start_absent[] __attribute__((weak)), __stop_absent[] __attribute__((weak));

static int sum(const Row_t *row, const Row_t *end)
{
    int total = 0;
    for (; row < end; row++)
        total += row->uses * (int)strlen(row->name);
    return total;
}

IN("own_code") __attribute__((noinline, aligned(64))) static int in_own_section(int number)
{
    return number + 1;
}
extern const char __start_own_code[];

IN(".ramfunc") __attribute__((noinline, aligned(64))) static int in_ram(int number)
{
    return number + 2;
}

OS_TASK(test, 1, 256, 5);

OS_TASKENTRY(test)
{
    /* The heap lies beyond them all. */
    void *volatile block = malloc(2048);
    memset(block, 0xFF, 2048);

    check(constant, 1);
    check(data, 2);
    check(zeros, 0);
    check(in_bank, 3);
    check(in_bank_zeros, 0);
    check(dotted, 4);
    check(named, 5);
    check(named_constant, 6);
    check(tentative, 0);
    check(__start_own_zeros, 0);
    memset(kept, 7, sizeof kept);
    check(kept, 7);

    assert(sum(__start_writable, __stop_writable) == 16);
    for (Row_t *row = __start_writable; row < __stop_writable; row++)
        row->uses = 10;
    assert(sum(__start_writable, __stop_writable) == 100);
    assert(sum(__start_read_only, __stop_read_only) == 76);
    assert(sum(__start_absent, __stop_absent) == 0);
    assert(__stop_counters - __start_counters == 1 && __start_counters[0] == 0);

    int (*volatile own)(int) = in_own_section, (*volatile ram)(int) = in_ram;
    assert((uintptr_t)own == (uintptr_t)__start_own_code && (uintptr_t)own % 64 == 0);
    assert((uintptr_t)ram % 64 == 0 && own(ram(1)) == 4);
    free(block);
}
