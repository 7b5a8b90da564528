/* Waiting for a kernel lock.
 *
 * A core that is interrupted while it waits steps aside. If its turn comes meanwhile, whoever
 * notices passes it on, and the core draws again. If not, it has kept its place. Interrupts that
 * cost it every turn would starve it, so in the end it waits masked. */
#include <kernel/lock.h>

uintptr_t os_cores_aside;

/* The ticket is read twice, since the core may go on from one lock to another between the reads. */
ARCH_INLINE bool is_aside(const OsLock_t *lock, uintptr_t ticket)
{
    uintptr_t cores = OS_FOR_SPEED ? ARCH_READ(os_cores_aside) : UINTPTR_MAX;
    arch_fence();
    if (!OS_RARELY(cores))
        return false;
    OS_UNROLL
    for (unsigned index = 0; index < OS_CORES; index++) {
        const OsCore_t *core = arch_core_at(index);
        if ((OS_FOR_SPEED && !(cores >> index & 1)) || ARCH_READ(core->ticket) != ticket)
            continue;
        arch_fence();
        const OsLock_t *aside = ARCH_READ(core->aside);
        arch_fence();
        if (aside == lock && ARCH_READ(core->ticket) == ticket)
            return true;
    }
    return false;
}

/* Does nothing unless the ticket is being served, so several cores may try at once. */
ARCH_INLINE void pass_turn(OsLock_t *lock, uintptr_t ticket)
{
    arch_replace(&lock->serving, ticket, ticket + 1);
}

ARCH_INLINE void set_aside(OsCore_t *core, OsLock_t *lock, intptr_t change)
{
    ARCH_WRITE(core->aside, lock);
    if (OS_FOR_SPEED)
        arch_fetch_add(&os_cores_aside, (uintptr_t)change << arch_core_index());
    arch_fence();
}

void os_step_aside(OsCore_t *core)
{
    OsLock_t *lock = core->awaited;
    core->awaited = NULL;
    arch_fence();
    set_aside(core, lock, 1);
    pass_turn(lock, core->ticket);
}

/* Sleeps, pinned and unmasked, until the lock moves on or an interrupt has come. Returns whether
 * one has. The tag stays high, since the next on the bus may be the lock's holder. */
ARCH_INLINE bool sleep_unmasked(OsLock_t *lock, uintptr_t serving, uintptr_t ticket)
{
    OsCore_t *core = os_self->core;
    ARCH_WRITE(core->ticket, ticket);
    core->awaited = lock;
    core->pins++;
    arch_set_tag(TAG_MASKED);
    arch_await_unmasked(&lock->serving, serving, (uintptr_t *)&core->awaited);
    arch_set_tag(os_self->rank);
    core->pins--;
    bool interrupted = !core->awaited;
    core->awaited = NULL;
    if (interrupted)
        set_aside(core, NULL, -1);
    return interrupted;
}

/* Whether an interrupt has made a higher task ready, which may have the core. */
ARCH_INLINE bool is_overtaken(void)
{
    return os_self->core->ready != os_self && !os_self->core->pins;
}

/* Apart, so that the wait itself takes no stack. */
static __attribute__((noinline)) uintptr_t give_way(OsLock_t *lock, unsigned chances)
{
    arch_switch(os_self->core->ready);
    arch_mask();
    return os_await_turn(lock, os_draw_ticket(lock), chances);
}

/* A caller that is overtaken passes its turn on too, so it holds no ticket while others run. */
uintptr_t os_await_turn(OsLock_t *lock, uintptr_t ticket, unsigned chances)
{
    for (bool must_pass = false;;) {
        uintptr_t serving = ARCH_READ(lock->serving);
        arch_fence();
        if (OS_RARELY(must_pass) && (intptr_t)(serving - ticket) >= 0) {
            pass_turn(lock, ticket); /* another core may have seen it aside, and be about to */
            chances--;
            if (is_overtaken())
                return give_way(lock, chances);
            ticket = os_draw_ticket(lock);
            must_pass = false;
        } else if (serving == ticket) {
            return ticket;
        } else if (is_aside(lock, serving)) {
            pass_turn(lock, serving);
        } else if (chances) {
            must_pass = sleep_unmasked(lock, serving, ticket) || is_overtaken();
        } else {
            arch_await_change(&lock->serving, serving);
        }
    }
}

uintptr_t os_draw_and_await(OsLock_t *lock, uintptr_t saved)
{
    return os_await_turn(lock, os_draw_ticket(lock), os_chances(saved));
}
