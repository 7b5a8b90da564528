/* The functions that are registered for `exit` and `quick_exit`, C++'s destructors of static
 * objects among them. The first 32 of each, which C promises, have room of their own. Further ones
 * take theirs from the heap, a block at a time. An application may define any of these calls
 * itself. */
#include <kernel/lock.h>
#include <kernel/optional.h>
#include <libs/exit.h>
#include <libs/heap.h>
#include <stdlib.h>
#include <unistd.h>

#define WEAK __attribute__((weak))

enum { PER_BLOCK = 32 };

/* Every function is called as this. Arguments go in registers, so one that takes fewer ignores the
 * rest. The first is the status if the function takes that, and otherwise its own argument. */
typedef void Function_t(void *first, void *argument);

typedef struct {
    void (*function)(void);
    void *argument;
} Entry_t;

typedef struct Block {
    struct Block *older; /* NULL stands for the registry's `first` */
    size_t count;
    bool takes_status[PER_BLOCK];
    Entry_t entries[PER_BLOCK];
} Block_t;

/* A stack of entries. Its lock guards all of it. */
typedef struct {
    OsLock_t lock;
    Block_t *newest; /* NULL stands for `first` */
    Block_t first;
} Registry_t;

static Registry_t for_exit, for_quick_exit;

/* Returns NULL if there is no room, or if the caller cannot wait for the heap. */
static Block_t *new_block(void)
{
    if (!arch_is_unmasked() && !os_core_runs_alone())
        return NULL;
    os_heap_lock();
    uintptr_t memory = (uintptr_t)sbrk(sizeof(Block_t) + _Alignof(Block_t));
    os_heap_unlock();
    return (Block_t *)((memory + _Alignof(Block_t) - 1) & -_Alignof(Block_t)); /* full: -1 to 0 */
}

static int push(void (*function)(void), void *argument, bool takes_status, Registry_t *registry)
{
    Block_t *fresh = NULL;
    do {
        uintptr_t saved = arch_mask();
        uintptr_t ticket = os_lock_acquire(&registry->lock, saved);
        if (fresh) {
            fresh->older = registry->newest;
            fresh->count = 0;
            registry->newest = fresh;
        }
        Block_t *block = registry->newest ? registry->newest : &registry->first;
        size_t index = block->count;
        if (index < PER_BLOCK) {
            block->takes_status[index] = takes_status;
            block->entries[index] = (Entry_t){function, argument};
            block->count++;
        }
        os_lock_release(&registry->lock, ticket);
        arch_restore(saved);
        if (index < PER_BLOCK)
            return 0;
        fresh = new_block();
    } while (fresh);
    return -1;
}

/* Takes the newest entry off, and calls it. Returns false if there is none. */
static bool run_newest(int status, Registry_t *registry)
{
    uintptr_t saved = arch_mask();
    uintptr_t ticket = os_lock_acquire(&registry->lock, saved);
    Block_t *block = registry->newest ? registry->newest : &registry->first;
    bool found = block->count;
    size_t index = block->count -= found;
    Entry_t entry = block->entries[index];
    void *first = block->takes_status[index] ? (void *)(intptr_t)status : entry.argument;
    if (!index)
        registry->newest = block->older;
    os_lock_release(&registry->lock, ticket);
    arch_restore(saved);

    if (found)
        ((Function_t *)entry.function)(first, entry.argument);
    return found;
}

static bool run_newest_for_exit(int status)
{
    return run_newest(status, &for_exit);
}
OS_OPTIONAL(at_exit, run_newest_for_exit);

static int push_for_exit(void (*function)(void), void *argument, bool takes_status)
{
    OS_LINK(at_exit);
    OS_LINK(exit_claim);
    return push(function, argument, takes_status, &for_exit);
}

WEAK int atexit(void (*func)(void))
{
    return push_for_exit(func, NULL, false);
}

WEAK int on_exit(void (*func)(int, void *), void *arg)
{
    return push_for_exit((void (*)(void))func, arg, true);
}

WEAK int __cxa_atexit(void (*destructor)(void *), void *object, void *library)
{
    (void)library;
    return push_for_exit((void (*)(void))destructor, object, false);
}

WEAK int at_quick_exit(void (*function)(void))
{
    return push(function, NULL, false, &for_quick_exit);
}

WEAK __attribute__((noreturn)) void quick_exit(int status)
{
    OsExit_t own;
    os_exit_claim(&own, status);
    while (run_newest(status, &for_quick_exit)) {
    }
    _exit(status);
}
