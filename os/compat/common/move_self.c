/* Moving a task: see move.h. It goes to sleep, which saves its registers, with the new core in its
 * `key`. The old core's deferred-work task then changes its core, and wakes it there. */
#include <compat/common/move_self.h>
#include <kernel/lock.h>
#include <kernel/sched.h>

/* The FPU keeps a task's registers until another uses it. */
static void save_float_registers(void)
{
#if OS_FPU
    volatile float number = 1;
    number += number;
#endif
}

/* Whoever controls a task reads its core, and asks for an update there, under the lock of its
 * `joiners`. The deferred-work task takes updates before timers, so one that is pending is gone by
 * the next try. Only that task moves one, so that none goes while it is being controlled. */
static void expire(OsTimer_t *timer)
{
    Task_t *task = os_timer_task(timer);
    if (os_self != &task->core->deferred) {
        os_timer_defer(timer);
        return;
    }
    save_float_registers();
    uintptr_t ticket = os_lock_acquire(&task->joiners.lock, ARCH_UNMASKED);
    bool may_go = !ARCH_READ(task->update_pending);
    if (may_go)
        ARCH_WRITE(task->core, os_board_core_at(task->key));
    os_lock_release(&task->joiners.lock, ticket);
    if (may_go)
        os_sched_wake(task);
    else
        os_timer_start(timer, 0, expire);
}

void os_move_to(unsigned index)
{
    Task_t *self = os_self;
    self->key = index;
    arch_mask();
    os_sched_remove(self->core, self);
    self->state = OS_SLEEPING;
    os_timer_start(&self->timer, 0, expire);
    os_sched_block();
    os_timer_forget_wait();
}
