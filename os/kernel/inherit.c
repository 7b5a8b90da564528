/* Waiting for a mutex, with transitive priority inheritance across cores. hand_over.c ends a wait.
 *
 * The waiters of a mutex are a list, sorted by effective priority, that hangs off its owner: the
 * first of them is one of the owner's `lenders`. Two locks take part, and neither is shared by
 * mutexes that have nothing else in common:
 *
 *   - The owner's `lenders_lock` guards those lists. While it is free, the task's
 *     `inherited_priority` is the highest among its lenders, and a mutex has OS_MUTEX_WAITERS set
 *     exactly if it has waiters.
 *   - The mutex's own lock lets one core at a time go for the owner's. The others wait for it with
 *     interrupts unmasked. The owner does not take it, so however many cores ask for a mutex at
 *     once, its hand-over waits for one of them at most.
 *
 * Waiting, timing out and changing priority as a waiter are one operation, on the waiter's core:
 * open the mutex, which gives its list; change the list; close it. If the owner's effective
 * priority is then wrong, its own core puts that right (priority_update.c). Should the owner wait
 * for a mutex too, its core does so by this same operation. So a priority goes along a chain of
 * owners one step at a time, and no core follows the chain.
 *
 * `blocked_on` settles a race between a timeout and a hand-over: whoever clears it wakes the task.
 * If the hand-over is first, the wait returns SUCCESS though its time is up. */
#include <kernel/inherit.h>
#include <kernel/lenders.h>
#include <kernel/optional.h>
#include <kernel/priority_update.h>
#include <kernel/queue.h>
#include <kernel/timer.h>
#include <kernel/wait_graph.h>

ARCH_INLINE unsigned higher(unsigned one, unsigned other)
{
    return one > other ? one : other;
}

/* What a task's priority would be if it inherited none. Another core may be changing it. */
ARCH_INLINE unsigned own_priority(const Task_t *task)
{
    return higher(ARCH_READ(task->base_priority), ARCH_READ(task->ceiling_priority));
}

/* Takes both locks, detaches the waiters to this core's `open_waiters`, and returns the owner. For
 * a free mutex that is the caller, which has it once it is closed.
 *
 * The owner may hand the mutex over before its lock is granted, and this then starts again. But
 * OS_MUTEX_OPEN stops the fast paths, and no waiter can come, so that happens at most once for each
 * waiter that is there now, and once more to free the mutex.
 *
 * It also starts again after a wait for the owner's lock, so as to take interrupts in between: the
 * wait and the work together would keep them masked too long. That happens OS_LOCK_RETRIES times at
 * most. It keeps the mutex's lock meanwhile, unless an interrupt does come. */
static __attribute__((noinline)) Task_t *open_mutex(OsMutex_t *mutex, uintptr_t saved)
{
    unsigned retries = os_lock_allowed_retries(saved);
    if (OS_FOR_SPEED && retries) {
        uintptr_t ticket = os_lock_take_ticket(&mutex->lock);
        if (!os_lock_is_granted(&mutex->lock, ticket))
            os_lock_wait(&mutex->lock, ticket, retries | OS_LOCK_WINDOW);
    } else {
        os_lock_acquire_slow(&mutex->lock, saved);
    }
    for (;;) {
        os_wait_graph_enter();
        uintptr_t word = arch_fetch_or(&mutex->owner, OS_MUTEX_OPEN) | OS_MUTEX_OPEN;
        Task_t *owner = word > OS_MUTEX_BITS ? (Task_t *)(word & ~OS_MUTEX_BITS) : os_self;
        if ((os_lenders_lock(owner) || !retries) && ARCH_READ(mutex->owner) == word) {
            os_self->core->open_waiters = os_lenders_detach(owner, mutex);
            return owner;
        }
        os_lenders_unlock(owner);
        os_wait_graph_leave();
        if (retries)
            os_lock_wait(&mutex->lock, mutex->lock.serving, retries-- | OS_LOCK_WINDOW);
    }
}

/* Gives the owner its waiters back, sets what it inherits, and
 * releases both locks. Its core hears of that only if its effective priority changes. The owner may
 * be lowering its own priority meanwhile, but then it reads the new `inherited_priority` after.
 * It may also have just taken a resource, and be about to rise to its `ceiling`. */
static __attribute__((noinline)) void close_mutex(OsMutex_t *mutex, Task_t *owner, unsigned ceiling)
{
    Task_t *first = os_self->core->open_waiters;
    uintptr_t word = (uintptr_t)owner;
    if (first) {
        os_lenders_attach(owner, first);
        word |= OS_MUTEX_WAITERS;
    }
    unsigned before = owner->inherited_priority, after = os_lenders_highest(owner);
    ARCH_WRITE(owner->inherited_priority, after);
    arch_fence();
    bool changes = before != after && higher(before, after) > higher(own_priority(owner), ceiling);
    /* A task of this core that is in no queue can be moved with no lock, and so by the caller. */
    if (changes && (owner->core != os_self->core || os_priority_is_queued(owner))) {
        os_priority_request_update(owner);
        changes = false;
    }
    arch_fence();
    ARCH_WRITE(mutex->owner, word);
    os_lenders_unlock(owner);
    os_wait_graph_leave();
    os_lock_release(&mutex->lock, mutex->lock.serving);
    if (!changes)
        return;
    if (OS_FOR_SPEED)
        os_irq_open_window(); /* a caller that has interrupts masked changes no waiter */
    os_sched_update_priority(owner);
}

/* A cycle of waits is legal if one of them has a timeout. A rise and a fall could chase each other
 * round it until then. So a task with a timeout keeps its priority, instead of falling, while it is
 * in a cycle. It puts that right when its wait is over. */
static bool keeps_priority(Task_t *task, unsigned priority)
{
    if (priority >= ARCH_READ(task->effective_priority) ||
        !os_wait_graph_has_cycle(task, OS_GRAPH_LENDING))
        return false;
    ARCH_WRITE(task->wait_stamp, task->wait_stamp | OS_STAMP_KEPT);
    return true;
}
OS_OPTIONAL(keeps_priority, keeps_priority);

/* For a caller that no task can preempt. */
ARCH_INLINE void take_interrupts(void)
{
    arch_unmask();
    arch_mask();
}

/* Gives a waiter of this core its new priority, and its new place. Returns false if it has been
 * handed the mutex meanwhile. */
static bool update_waiter(Task_t *task, OsMutex_t *mutex)
{
    unsigned priority = higher(own_priority(task), ARCH_READ(task->inherited_priority));
    if (!(task->wait_stamp & OS_STAMP_UNTIMED) && os_optional_keeps_priority(task, priority))
        return true;
    take_interrupts();
    Task_t *owner = open_mutex(mutex, ARCH_UNMASKED);
    if (owner != task)
        os_list_set_priority(&task->core->open_waiters, task, priority);
    close_mutex(mutex, owner, 0);
    return owner != task;
}
OS_OPTIONAL(update_waiter, update_waiter);

bool os_mutex_withdraw(Task_t *task)
{
    OsMutex_t *mutex = ARCH_READ(task->blocked_on);
    if (!mutex)
        return false;
    take_interrupts();
    Task_t *owner = open_mutex(mutex, ARCH_UNMASKED);
    os_list_remove(&task->core->open_waiters, task);
    ARCH_WRITE(task->blocked_on, NULL);
    close_mutex(mutex, owner, 0);
    take_interrupts();
    return owner != task;
}

/* The timeout of a wait for a mutex, on the waiter's core. A handler always leaves it to the
 * deferred-work task: inside an interrupt, it would be the kernel's longest masked section. */
static void time_out(OsTimer_t *timer)
{
    Task_t *task = os_timer_task(timer);
    if (task->state == OS_READY)
        return;
    if (os_core_in_handler()) {
        os_timer_defer(timer);
    } else if (os_mutex_withdraw(task)) {
        task->timed_out = true;
        os_sched_make_ready(task);
    }
}

Result_t os_mutex_raise_to_ceiling(unsigned ceiling, uintptr_t saved)
{
    if (ceiling > os_self->ceiling_priority)
        ARCH_WRITE(os_self->ceiling_priority, ceiling);
    os_sched_update_priority(os_self);
    return os_sched_reschedule(saved);
}

Result_t os_mutex_acquire(OsMutex_t *mutex, OsWaitMode_t mode, unsigned ceiling)
{
    OS_LINK(update_waiter);
    if (OS_RARELY(os_mutex_owner(mutex) == os_self))
        ARCH_TRAP(OS_DEADLOCK, mutex);
    uintptr_t saved = arch_mask();
    Task_t *owner = open_mutex(mutex, saved);
    if (owner == os_self || mode == OS_WAIT_NONE) {
        close_mutex(mutex, owner, 0);
        if (owner == os_self)
            return os_mutex_raise_to_ceiling(ceiling, saved);
        arch_restore(saved);
        return FAILURE;
    }

    os_wait_graph_add_wait(mutex, mode == OS_WAIT_UNTIMED);
    os_list_join(&os_self->core->open_waiters, mutex->lock.serving, OS_ON_MUTEX);
    uintptr_t may_deadlock = mode == OS_WAIT_UNTIMED ? os_wait_graph_edges_of(owner) : 0;
    close_mutex(mutex, owner, ceiling);
    if (OS_FOR_SPEED && mode == OS_WAIT_TIMED)
        os_irq_open_window_inline(); /* this is the kernel's longest masked section already */
    if (OS_RARELY(may_deadlock))
        os_wait_graph_check_deadlock(mutex);
    return mode == OS_WAIT_UNTIMED
               ? os_sched_suspend()
               : os_optional_timed_suspend(os_self->timer.when, os_self->timer.expire);
}

Result_t os_mutex_acquire_until(OsMutex_t *mutex, Time_t time, unsigned ceiling)
{
    OS_LINK(timed_suspend);
    OS_LINK(keeps_priority);
    os_self->timer.when = time;
    os_self->timer.expire = time_out;
    OsWaitMode_t mode = time == FOREVER          ? OS_WAIT_UNTIMED
                        : time <= os_board_now() ? OS_WAIT_NONE
                                                 : OS_WAIT_TIMED;
    Result_t result = os_mutex_acquire(mutex, mode, ceiling);
    if (OS_RARELY(os_self->wait_stamp & OS_STAMP_KEPT)) {
        uintptr_t saved = arch_mask();
        ARCH_WRITE(os_self->wait_stamp, os_self->wait_stamp & ~OS_STAMP_KEPT);
        os_mutex_raise_to_ceiling(0, saved);
    }
    os_self->mutexes -= !result;
    return result;
}
