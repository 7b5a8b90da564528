/* Moving a task: see move_self.h. It goes to sleep, which saves its registers. The old core's
 * deferred-work task then changes its core, and wakes it there. */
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

/* On the task's stack. The task's own timer would not do, since `abortWait` makes that expire. */
typedef struct {
    OsTimer_t timer;
    Task_t *task;
    OsCore_t *core;
} Move_t;

/* Whoever controls a task reads its core, and asks for an update there, under the lock of its
 * `joiners`. The deferred-work task takes updates before timers, so one that is pending is gone by
 * the next try, and may have diverted the task to its end. Only that task moves one, so that none
 * goes while it is being controlled. On its way it is like a new task, which its core leaves alone
 * until it has arrived. */
static void expire(OsTimer_t *timer)
{
    const Move_t *move = (Move_t *)timer;
    Task_t *task = move->task;
    if (os_core_in_handler()) {
        os_timer_defer(timer);
        return;
    }
    if (task->state != OS_SLEEPING)
        return;
    save_float_registers();
    uintptr_t ticket = os_lock_acquire(&task->joiners.lock, ARCH_UNMASKED);
    bool may_go = !ARCH_READ(task->update_pending);
    if (may_go) {
        ARCH_WRITE(task->core, move->core);
        ARCH_WRITE(task->state, OS_STARTING);
    }
    os_lock_release(&task->joiners.lock, ticket);
    if (may_go)
        os_sched_wake(task);
    else
        os_timer_defer(timer);
}

void os_move_to(unsigned index)
{
    Task_t *self = os_self;
    Move_t move = {{.expire = expire}, self, os_board_core_at(index)};
    arch_mask();
    os_sched_remove(self->core, self);
    self->state = OS_SLEEPING;
    os_timer_defer(&move.timer);
    os_sched_block();
}
