/* Contended mutexes: hand-over, transitive priority inheritance across cores, and deadlock
 * detection.
 *
 * One lock, the inheritance lock, guards the waiters of all mutexes and what each task inherits.
 * Whenever that lock is free, these hold:
 *
 *   - A mutex has its slow bit set, and is on its owner's `contended` list, exactly while it has
 *     waiters. They are sorted by effective priority, so the first is the highest.
 *   - A task's `inherited_priority` is the highest among the first waiters of those mutexes.
 *
 * Waiting (`os_mutex_acquire`). The caller sets the slow bit, joins the waiters and lends its
 * priority to the owner. If the owner waits for a mutex too, it moves up among that one's waiters
 * and lends the priority on, and so on along the chain (`propagate`). The last owner waits for no
 * mutex. Only its own core may move it, so it is updated there: see priority_update.c.
 *
 * Hand-over (`os_mutex_release`). The owner makes the first waiter the owner, so the mutex is never
 * free in between and no other task can take it. It stops inheriting from this mutex, and the new
 * owner inherits from the waiters that remain. After releasing the inheritance lock, it lowers its
 * own effective priority and wakes the new owner (`unlock_slow` in mutex.c). That task's wait then
 * returns SUCCESS, with nothing left to do.
 *
 * Timeout (`time_out`). The waiter's core takes it off the mutex, and withdraws along the chain
 * what it lent. `blocked_on` settles a race with a hand-over: whoever clears it wakes the task. If
 * the hand-over is first, the timeout does nothing, and the wait returns SUCCESS though its time is
 * up. If the timeout is first, the owner finds the next waiter, or none. */
#include <kernel/inherit.h>
#include <kernel/priority_update.h>
#include <kernel/queue.h>
#include <kernel/timer.h>

/* The inheritance lock. The static functions below, but for `time_out`, are called under it. */
static OsLock_t inheritance OS_ZEROED_IPC_(os_inheritance);

/* What a task should inherit: the highest priority that waits for any of its mutexes, or 0. */
ARCH_INLINE unsigned highest_waiter(const Task_t *task)
{
    unsigned highest = 0;
    for (const OsMutex_t *mutex = task->contended; mutex; mutex = mutex->next) {
        unsigned priority = mutex->first->effective_priority;
        highest = priority > highest ? priority : highest;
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

/* Sets what `owner` inherits, and carries the change along the chain of owners until it makes no
 * difference. If the chain ends in a task of this core, returns that task, whose priority the
 * caller updates after releasing the lock. Any other core is asked to update its task itself. */
static Task_t *propagate(Task_t *owner, unsigned inherited)
{
    for (;; inherited = highest_waiter(owner)) {
        if (inherited == owner->inherited_priority)
            return NULL;
        ARCH_WRITE(owner->inherited_priority, inherited);
        OsMutex_t *awaited = owner->blocked_on;
        if (!awaited)
            break;
        unsigned priority = os_priority_compute_effective(owner);
        if (priority == owner->effective_priority)
            return NULL;
        os_list_set_priority(&awaited->first, owner, priority);
        owner = os_mutex_owner(awaited);
    }
    if (owner->core == os_self->core)
        return owner;
    os_priority_request_update(owner);
    return NULL;
}

/* The timeout of a wait for a mutex, on the waiter's core. A handler always leaves it to the
 * deferred-work task: inside an interrupt, it would be the kernel's longest masked section. */
static void time_out(OsTimer_t *timer)
{
    Task_t *task = os_timer_task(timer), *changed = NULL;
    if (task->state == OS_READY)
        return;
    if (os_core_in_handler()) {
        os_timer_defer(timer);
        return;
    }
    uintptr_t ticket = os_lock_acquire(&inheritance, ARCH_UNMASKED);
    OsMutex_t *mutex = task->blocked_on; /* NULL if a hand-over has come first */
    task->blocked_on = NULL;
    if (mutex && mutex->first != task) {
        os_list_remove(&mutex->first, task); /* only the first waiter lends its priority */
    } else if (mutex) {
        Task_t *owner = os_mutex_owner(mutex);
        mutex->first = task->next;
        if (!mutex->first)
            remove_contended(owner, mutex);
        changed = propagate(owner, highest_waiter(owner));
        /* Last, because from here on the owner can unlock the mutex, and free it. */
        arch_fence();
        if (!mutex->first)
            ARCH_WRITE(mutex->owner, (uintptr_t)owner);
    }
    os_lock_release(&inheritance, ticket);
    if (changed)
        os_sched_update_priority(changed);
    if (mutex) {
        task->timed_out = true;
        os_sched_make_ready(task);
    }
}

/* Whether untimed waits, for mutexes or for tasks to end, lead from `task` to the running task.
 * Each such wait is checked before it begins, so there is no cycle yet, and the loop ends. */
static bool leads_to_caller(const Task_t *task)
{
    while (task && task != os_self)
        task = task->blocked_on && task->untimed_wait ? os_mutex_owner(task->blocked_on)
                                                      : task->joining;
    return task;
}

Result_t os_mutex_acquire(OsMutex_t *mutex, uintptr_t saved, OsWaitMode_t mode, unsigned ceiling)
{
    Task_t *self = os_self;
    uintptr_t ticket = os_lock_acquire(&inheritance, saved);
    uintptr_t word = arch_fetch_or(&mutex->owner, OS_MUTEX_SLOW);
    Task_t *owner = (Task_t *)(word & ~OS_MUTEX_SLOW);
    /* The mutex is free: its owner has unlocked it meanwhile, or the fast path failed for no
     * reason. */
    if (!owner) {
        ARCH_WRITE(mutex->owner, (uintptr_t)self);
        os_lock_release(&inheritance, ticket);
        if (ceiling > self->ceiling_priority) {
            self->ceiling_priority = ceiling;
            os_sched_update_priority(self);
        }
        return os_sched_reschedule(saved);
    }
    if (OS_RARELY(mode == OS_WAIT_UNTIMED ? leads_to_caller(owner) : owner == self))
        ARCH_TRAP(OS_DEADLOCK, mutex);
    if (mode == OS_WAIT_NONE) {
        ARCH_WRITE(mutex->owner, word);
        os_lock_release(&inheritance, ticket);
        arch_restore(saved);
        return FAILURE;
    }

    if (word == (uintptr_t)owner) /* the slow bit was clear, so this is the first waiter */
        add_contended(owner, mutex);
    self->blocked_on = mutex;
    self->untimed_wait = mode == OS_WAIT_UNTIMED;
    /* An update may be pending. From here on, `propagate` keeps the priority right. */
    self->effective_priority = os_priority_compute_effective(self);
    os_list_join(&mutex->first, ticket, OS_ON_MUTEX);
    Task_t *changed = self->effective_priority > owner->inherited_priority
                          ? propagate(owner, self->effective_priority)
                          : NULL;
    os_lock_release(&inheritance, ticket);
    if (changed)
        os_sched_update_priority(changed);
    return self->untimed_wait ? os_sched_suspend()
                              : os_optional_timers.suspend(self->timer.when, self->timer.expire);
}

Result_t os_mutex_acquire_until(OsMutex_t *mutex, uintptr_t saved, Time_t time, unsigned ceiling)
{
    OS_LINK(timers);
    os_self->timer.when = time;
    os_self->timer.expire = time_out;
    OsWaitMode_t mode = time == FOREVER          ? OS_WAIT_UNTIMED
                        : time <= os_board_now() ? OS_WAIT_NONE
                                                 : OS_WAIT_TIMED;
    return os_mutex_acquire(mutex, saved, mode, ceiling);
}

Task_t *os_mutex_release(OsMutex_t *mutex, uintptr_t saved, unsigned ceiling)
{
    Task_t *self = os_self;
    uintptr_t ticket = os_lock_acquire(&inheritance, saved);
    Task_t *new_owner = mutex->first;
    uintptr_t word = (uintptr_t)new_owner;
    if (new_owner) {
        remove_contended(self, mutex);
        self->inherited_priority = highest_waiter(self);
        Task_t *second = mutex->first = new_owner->next;
        if (second) {
            /* The second waiter is no higher than the first, so inheriting from it changes no
             * effective priority. */
            if (second->effective_priority > new_owner->inherited_priority)
                new_owner->inherited_priority = second->effective_priority;
            add_contended(new_owner, mutex);
            word |= OS_MUTEX_SLOW;
        }
        if (ceiling && ceiling > new_owner->ceiling_priority) {
            new_owner->ceiling_priority = ceiling;
            new_owner->effective_priority = os_priority_compute_effective(new_owner);
        }
        /* Last, because from here on the new owner's core may update its priority. */
        arch_fence();
        ARCH_WRITE(new_owner->blocked_on, NULL);
    }
    arch_fence();
    ARCH_WRITE(mutex->owner, word);
    os_lock_release(&inheritance, ticket);
    return new_owner;
}

void os_inherit_record_join(Task_t *task)
{
    Task_t *self = os_self;
    uintptr_t ticket = os_lock_acquire(&inheritance, ARCH_UNMASKED);
    if (!task->ending) {
        self->joining = task; /* before the check, so that a deadlock's report shows it */
        if (leads_to_caller(task))
            ARCH_TRAP(OS_DEADLOCK, NULL);
        self->next_joiner = task->untimed_joiners;
        task->untimed_joiners = self;
    }
    os_lock_release(&inheritance, ticket);
}

void os_inherit_forget_task(void)
{
    Task_t *self = os_self;
    uintptr_t ticket = os_lock_acquire(&inheritance, ARCH_UNMASKED);
    self->ending = true;
    for (Task_t *joiner = self->untimed_joiners; joiner; joiner = joiner->next_joiner)
        joiner->joining = NULL;
    os_priority_cancel_update();
    os_lock_release(&inheritance, ticket);
}
