/* The construction of a C++ function's static object, once, by whoever comes first: the builder.
 *
 * The object's guard has 8 bytes, which is too few for a mutex. So each task that has to wait
 * brings one on its own stack, makes the builder its owner, and locks it. That lends the builder
 * its priority, and shows any cycle to deadlock detection. The builder unlocks them all when it is
 * done.
 *
 * A handler can neither own a mutex nor wait for one, and a masked task cannot wait. They poll and
 * are polled, which works as long as the builder runs on another core. */
#include <kernel/inherit.h>
#include <kernel/lock.h>

#define WEAK __attribute__((weak))

typedef struct Waiter {
    Lock_var_t mutex;
    struct Waiter *next;
} Waiter_t;

/* It starts as zeros. The Itanium C++ ABI fixes only the first byte. */
typedef struct {
    uint8_t is_built; /* the compiler's code reads this with no lock */
    bool has_waiters;
    union {
        Task_t *builder;   /* with no waiters; NULL before there is one */
        Waiter_t *waiters; /* whose mutexes name the builder */
    };
} Guard_t;
_Static_assert(sizeof(Guard_t) <= sizeof(uint64_t), "the ABI's size of a guard");

/* Guards every Guard_t, for a few instructions at a time. */
static OsLock_t guards;

static Task_t *builder_of(const Guard_t *guard)
{
    return guard->has_waiters ? os_mutex_owner(&guard->waiters->mutex.mutex) : guard->builder;
}

/* Whether a builder will finish though the caller keeps its own core to itself. */
static bool runs_elsewhere(const Task_t *builder)
{
    return builder->core != os_self->core && ARCH_READ(builder->state) == OS_READY &&
           !os_core_runs_alone();
}

/* Returns whether the caller is to construct the object. If not, it has been constructed. */
WEAK int __cxa_guard_acquire(Guard_t *guard)
{
    Waiter_t waiter;
    for (;;) {
        uintptr_t saved = arch_mask();
        uintptr_t ticket = os_lock_acquire(&guards, saved);
        bool is_built = guard->is_built;
        Task_t *builder = builder_of(guard);
        bool sleeps = builder && arch_was_unmasked(saved) && builder != &builder->core->handler;
        bool polls = builder && runs_elsewhere(builder);
        if (!builder && !is_built)
            guard->builder = os_self;
        if (sleeps) {
            waiter = (Waiter_t){.mutex.mutex.owner = (uintptr_t)builder,
                                .next = guard->has_waiters ? guard->waiters : NULL};
            guard->waiters = &waiter;
            guard->has_waiters = true;
        }
        os_lock_release(&guards, ticket);
        arch_restore(saved);

        if (!builder)
            return !is_built;
        OS_CHECK(builder != os_self, OS_DEADLOCK);
        OS_CHECK(sleeps || polls, OS_WRONG_CONTEXT);
        if (sleeps) {
            mutex_lock(&waiter.mutex);
            os_self->mutexes--; /* no other task knows this mutex any more */
        }
    }
}

WEAK void __cxa_guard_release(Guard_t *guard)
{
    uintptr_t saved = arch_mask();
    uintptr_t ticket = os_lock_acquire(&guards, saved);
    Waiter_t *waiter = guard->has_waiters ? guard->waiters : NULL;
    guard->has_waiters = false;
    guard->builder = NULL;
    arch_fence();
    ARCH_WRITE(guard->is_built, true);
    os_lock_release(&guards, ticket);
    arch_restore(saved);

    while (waiter) {
        Waiter_t *next = waiter->next; /* the unlock lets its task run, and reuse that stack */
        os_self->mutexes++;
        mutex_unlock(&waiter->mutex);
        waiter = next;
    }
}
