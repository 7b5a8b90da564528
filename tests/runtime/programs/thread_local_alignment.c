/* Thread-local data has its alignment and its first values in each kind of context, whether the
 * widest object has a value or not, and if none has.
 * run: defines="VALUED=4 ZEROED=256"
 * run: defines="VALUED=128 ZEROED=16"
 * run: defines="ZEROED=64"
 * run: defines="VALUED=32 ZEROED=512" board=qemu
 * lint: -DVALUED=4 -DZEROED=256 */
#include <assert.h>
#include <errno.h>
#include <kernel/smartos.h>
#include <stdatomic.h>

#ifdef VALUED
static _Thread_local _Alignas(VALUED) volatile char valued[3] = {1, 2, 3};
static _Thread_local volatile char named __attribute__((section("own_thread_data"))) = 4;
#endif
static _Thread_local _Alignas(ZEROED) volatile char zeroed[5];

enum { CREATED = 3, CONTEXTS = OS_CORES + CREATED + 2 };
static atomic_int looked;

/* Hides from the compiler what it takes for granted. */
static bool is_aligned(const volatile void *object, size_t alignment)
{
    volatile uintptr_t address = (uintptr_t)object;
    return address % alignment == 0;
}

static void look(void *unused)
{
    (void)unused;
#ifdef VALUED
    assert(is_aligned(valued, VALUED) && valued[0] == 1 && valued[2] == 3 && named == 4);
    valued[0] = valued[2] = named = 9;
#endif
    assert(is_aligned(zeroed, ZEROED) && !zeroed[0] && !zeroed[4] && !errno);
    zeroed[0] = zeroed[4] = 9;
    errno = 9;
    looked++;
}

OS_STARTUP(first)
{
    look(NULL);
}

OS_IRQ_HANDLER(raised, 2, IRQ_SOFTWARE)
{
    look(NULL);
}

OS_TASK_EACH_CORE(declared, 129, 5);

OS_TASKENTRY(declared)
{
    static Task_t created;
    static uint32_t stack[512];
    look(NULL);
    if (getCoreId() != 1)
        return;
    for (int skipped = 0; skipped < CREATED; skipped++) {
        createTask(&created, "created", OS_CORES, stack + skipped, 507 - 2 * skipped, 5, look,
                   NULL);
        joinTaskUntil(&created, FOREVER);
    }
    raiseInterrupt(2);
    while (looked < CONTEXTS)
        sleepFor(OS_US(100));
}
