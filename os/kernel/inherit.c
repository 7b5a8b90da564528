/* Contended mutexes: hand-over, transitive inheritance across cores, and deadlock detection.
 *
 * A mutex is on its owner's `contended` list, and has its slow bit set, exactly while it has
 * waiters.
 */
#include <kernel/inherit.h>
#include <kernel/queue.h>
#include <kernel/timer.h>

static OsLock_t inheritance OS_ZEROED_IPC_(os_inheritance);

ARCH_INLINE unsigned highest_waiter(const Task_t *task)
{
    unsigned highest = 0;
    for (const OsMutex_t *mutex = task->contended; mutex; mutex = mutex->next) {
        unsigned rank = mutex->first->rank;
        highest = rank > highest ? rank : highest;
    }
    return highest;
}

ARCH_INLINE void add_contended(Task_t *owner, OsMutex_t *mutex)
{
    mutex->next = owner->contended;
    owner->contended = mutex;
}

ARCH_INLINE void remove_contended(Task_t *owner, OsMutex_t *mutex)
{
    OsMutex_t **link = &owner->contended;
    while (*link != mutex)
        link = &(*link)->next;
    *link = mutex->next;
}

/* Carries what `owner` now inherits along the chain. If that ends in a task of this core, returns
 * it, to be reranked after the unlock; another core is told to do so itself. */
static Task_t *propagate(Task_t *owner, unsigned inherited)
{
    for (;; inherited = highest_waiter(owner)) {
        if (inherited == owner->inherited)
            return NULL;
        ARCH_WRITE(owner->inherited, inherited);
        OsMutex_t *wanted = owner->wanted;
        if (!wanted)
            break;
        unsigned rank = os_due_rank(owner);
        if (rank == owner->rank)
            return NULL;
        os_list_rerank(&wanted->first, owner, rank);
        owner = os_owner(wanted);
    }
    OsCore_t *core = owner->core;
    if (core == os_self->core)
        return owner;
    if (!owner->stale) {
        owner->stale = true;
        owner->next_stale = core->stale;
        ARCH_WRITE(core->stale, owner);
        arch_signal(arch_index_of(core));
    }
    return NULL;
}

void os_refresh(OsCore_t *core)
{
    uintptr_t ticket = os_lock(&inheritance);
    Task_t *task = core->stale;
    core->stale = task->next_stale;
    task->stale = false;
    bool up_to_date = task->wanted;
    os_unlock(&inheritance, ticket);
    if (!up_to_date)
        os_rerank(task);
}

static void time_out(OsTimer_t *timer)
{
    Task_t *task = os_timer_task(timer), *changed = NULL;
    if (task->state == OS_READY)
        return;
    uintptr_t ticket = os_lock(&inheritance);
    OsMutex_t *mutex = task->wanted;
    task->wanted = NULL;
    if (mutex && mutex->first != task) {
        os_list_remove(&mutex->first, task); /* only the first waiter lends its rank */
    } else if (mutex) {
        Task_t *owner = os_owner(mutex);
        mutex->first = task->next;
        if (!mutex->first)
            remove_contended(owner, mutex);
        changed = propagate(owner, highest_waiter(owner));
        /* Last, because from here on the owner can unlock, end and be freed. */
        arch_fence();
        if (!mutex->first)
            ARCH_WRITE(mutex->owner, (uintptr_t)owner);
    }
    os_unlock(&inheritance, ticket);
    if (changed)
        os_rerank(changed);
    if (mutex) {
        task->timed_out = true;
        os_make_ready(task);
    }
}

/* No cycle of patient waits exists yet, so this ends. */
static bool leads_to_caller(const Task_t *owner)
{
    while (owner != os_self && owner->wanted && owner->patient)
        owner = os_owner(owner->wanted);
    return owner == os_self;
}

Result_t os_acquire(OsMutex_t *mutex, uintptr_t saved, Time_t time, unsigned ceiling)
{
    Task_t *self = os_self;
    bool too_late = os_has_passed(time), patient = time == FOREVER;
    uintptr_t ticket = os_lock(&inheritance);
    uintptr_t word = arch_fetch_or(&mutex->owner, OS_MUTEX_SLOW);
    Task_t *owner = (Task_t *)(word & ~OS_MUTEX_SLOW);
    if (!owner) {
        ARCH_WRITE(mutex->owner, (uintptr_t)self);
        os_unlock(&inheritance, ticket);
        if (ceiling > self->own) {
            self->own = ceiling;
            os_rerank(self);
        }
        return os_leave(saved);
    }
    if (OS_RARELY(patient ? leads_to_caller(owner) : owner == self))
        ARCH_TRAP(OS_DEADLOCK, mutex);
    if (too_late) {
        ARCH_WRITE(mutex->owner, word);
        os_unlock(&inheritance, ticket);
        arch_restore(saved);
        return FAILURE;
    }

    if (word == (uintptr_t)owner)
        add_contended(owner, mutex);
    self->wanted = mutex;
    self->patient = patient;
    self->rank = os_due_rank(self);
    os_list_join(&mutex->first, ticket, OS_ON_MUTEX);
    Task_t *changed = self->rank > owner->inherited ? propagate(owner, self->rank) : NULL;
    os_unlock(&inheritance, ticket);
    if (changed)
        os_rerank(changed);
    return os_suspend(time, time_out);
}

Task_t *os_release(OsMutex_t *mutex, unsigned ceiling)
{
    Task_t *self = os_self;
    uintptr_t ticket = os_lock(&inheritance);
    Task_t *heir = mutex->first;
    uintptr_t word = (uintptr_t)heir;
    if (heir) {
        remove_contended(self, mutex);
        self->inherited = highest_waiter(self);
        heir->wanted = NULL;
        Task_t *second = mutex->first = heir->next;
        if (second) {
            /* It is no higher than the heir, whose rank therefore stands. */
            if (second->rank > heir->inherited)
                heir->inherited = second->rank;
            add_contended(heir, mutex);
            word |= OS_MUTEX_SLOW;
        }
        if (ceiling && ceiling > heir->own) {
            heir->own = ceiling;
            heir->rank = os_due_rank(heir);
        }
    }
    arch_fence();
    ARCH_WRITE(mutex->owner, word);
    os_unlock(&inheritance, ticket);
    os_rerank(self);
    return heir;
}
