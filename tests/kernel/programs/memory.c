/* Objects lie in the memory that they were meant for, with their first values. `memcpy` and
 * `memset` are right at every alignment.
 * run: placement=shared */
#include "check.h"

OS_ON_CORE(2) static int initialised = 7;
OS_ON_CORE(2) static const char constant[] = "text";
OS_ON_CORE(OS_CORES) static int zero;
OS_ZEROED_ON_CORE(3) static int zeros[100];
static int ordinary;
__attribute__((section("own_name"))) static volatile int elsewhere = 9;
OS_CREATE_MUTEX(it);
OS_CREATE_SEMAPHORE(it, 1);
OS_CREATE_MESSAGE_MAILBOX_STRUCT(it);

OS_TASK(test, 3, 256, 10);

#define IS_IN(object, base, bytes) ((uintptr_t) & (object) - (base) < (bytes))
#define IS_ON(object, core) \
    IS_IN(object, SOC_BANKS_BASE + ((core)-1) * SOC_BANKS_STRIDE, SOC_BANK_BYTES)
#define IS_IPC(object) IS_IN(object, SOC_IPC_RAM_BASE, SOC_IPC_RAM_BYTES)

__attribute__((section(".ramfunc"), noinline)) static int in_ram(void)
{
    return elsewhere + 1;
}

static void move(size_t to, size_t from, size_t bytes)
{
    static const char source[] = "abcdefghijklmnopqrst";
    char copied[20] = {0}, set[20] = {0};
    assert(memcpy(copied + to, source + from, bytes) == copied + to);
    assert(memset(set + to, 0x100 + 'x', bytes) ==
           set + to); /* NOLINT(bugprone-suspicious-memset-usage) */
    for (size_t index = 0; index < sizeof set; index++) {
        bool inside = index - to < bytes;
        assert(copied[index] == (inside ? source[index - to + from] : 0) &&
               set[index] == (inside ? 'x' : 0));
    }
}

OS_TASKENTRY(test)
{
    int local = 0;
    assert(IS_ON(initialised, 2) && IS_ON(constant, 2) && IS_ON(zero, OS_CORES) && IS_ON(zeros, 3));
    assert(IS_ON(local, 3) && IS_IN(ordinary, SOC_SHARED_RAM_BASE, SOC_SHARED_RAM_BYTES));
    assert(IS_IPC(mutex_it) && IS_IPC(semaphore_it) && IS_IPC(message_mailbox_struct_it));
    assert(*(volatile int *)&initialised == 7 && *(const volatile char *)constant == 't');
    assert(*(volatile int *)&zero == 0 && *(volatile int *)&zeros[99] == 0);
    assert(elsewhere++ == 9 && elsewhere == 10 && in_ram() == 11 &&
           (uintptr_t)in_ram >= SOC_SHARED_RAM_BASE);
    for (volatile size_t each = 0; each < 4 * 4 * 13; each++)
        move(each % 4, each / 4 % 4, each / 16);
}
