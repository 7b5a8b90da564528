/* Contended mutexes: hand-over, transitive inheritance across cores, and cycles of waits.
 *
 * A mutex is on its owner's `contended` list, and has its slow bit set, exactly while it has
 * waiters.
 */
#include <kernel/inherit.h>
#include <kernel/queue.h>
#include <kernel/stale.h>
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
    if (owner->core == os_self->core)
        return owner;
    os_mark_stale(owner);
    return NULL;
}

/* Always left to the clerk: with an interrupt around it, it would be the longest section. */
static void time_out(OsTimer_t *timer)
{
    Task_t *task = os_timer_task(timer), *changed = NULL;
    if (task->state == OS_READY)
        return;
    if (os_in_handler()) {
        os_timer_defer(timer);
        return;
    }
    uintptr_t ticket = os_lock(&inheritance, ARCH_UNMASKED);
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
        /* Last, because from here on the owner can unlock the mutex, and free it. */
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
static bool leads_to_caller(const Task_t *task)
{
    while (task && task != os_self)
        task = task->wanted && task->patient ? os_owner(task->wanted) : task->joined;
    return task;
}

Result_t os_acquire(OsMutex_t *mutex, uintptr_t saved, OsPatience_t patience, unsigned ceiling)
{
    Task_t *self = os_self;
    uintptr_t ticket = os_lock(&inheritance, saved);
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
    if (OS_RARELY(patience == OS_WAIT_FOR_EVER ? leads_to_caller(owner) : owner == self))
        ARCH_TRAP(OS_DEADLOCK, mutex);
    if (patience == OS_TRY) {
        ARCH_WRITE(mutex->owner, word);
        os_unlock(&inheritance, ticket);
        arch_restore(saved);
        return FAILURE;
    }

    if (word == (uintptr_t)owner)
        add_contended(owner, mutex);
    self->wanted = mutex;
    self->patient = patience == OS_WAIT_FOR_EVER;
    self->rank = os_due_rank(self);
    os_list_join(&mutex->first, ticket, OS_ON_MUTEX);
    Task_t *changed = self->rank > owner->inherited ? propagate(owner, self->rank) : NULL;
    os_unlock(&inheritance, ticket);
    if (changed)
        os_rerank(changed);
    return os_suspend(self->patient ? FOREVER : self->timer.when, self->timer.expire);
}

Result_t os_acquire_until(OsMutex_t *mutex, uintptr_t saved, Time_t time, unsigned ceiling)
{
    os_self->timer.when = time;
    os_self->timer.expire = time_out;
    OsPatience_t patience = time == FOREVER      ? OS_WAIT_FOR_EVER
                            : time <= arch_now() ? OS_TRY
                                                 : OS_WAIT_FOR_TIMER;
    return os_acquire(mutex, saved, patience, ceiling);
}

Task_t *os_release(OsMutex_t *mutex, uintptr_t saved, unsigned ceiling)
{
    Task_t *self = os_self;
    uintptr_t ticket = os_lock(&inheritance, saved);
    Task_t *heir = mutex->first;
    uintptr_t word = (uintptr_t)heir;
    if (heir) {
        remove_contended(self, mutex);
        self->inherited = highest_waiter(self);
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
        /* Last, because from here on the heir's own core may rerank it. */
        arch_fence();
        ARCH_WRITE(heir->wanted, NULL);
    }
    arch_fence();
    ARCH_WRITE(mutex->owner, word);
    os_unlock(&inheritance, ticket);
    return heir;
}

void os_await_end(Task_t *task)
{
    Task_t *self = os_self;
    uintptr_t ticket = os_lock(&inheritance, ARCH_UNMASKED);
    if (!task->ending) {
        self->joined = task; /* first, for the report */
        if (leads_to_caller(task))
            ARCH_TRAP(OS_DEADLOCK, NULL);
        self->next_joiner = task->patient_joiners;
        task->patient_joiners = self;
    }
    os_unlock(&inheritance, ticket);
}

void os_disinherit(void)
{
    Task_t *self = os_self;
    uintptr_t ticket = os_lock(&inheritance, ARCH_UNMASKED);
    self->ending = true;
    for (Task_t *joiner = self->patient_joiners; joiner; joiner = joiner->next_joiner)
        joiner->joined = NULL;
    os_forget_stale();
    os_unlock(&inheritance, ticket);
}
