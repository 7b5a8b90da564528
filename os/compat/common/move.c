/* Moving a task to another core: see move.h. */
#include <compat/common/move.h>
#include <kernel/loans.h>
#include <kernel/lock.h>
#include <kernel/task_control.h>

extern const char os_application_start[];

bool os_move_is_in_application(const Task_t *task)
{
    return ARCH_WAS_PREEMPTED(task) &&
           arch_code_address(&task->context, 0) >= (uintptr_t)os_application_start;
}

/* With its `joiners` locked. A task that holds no mutex gets no new update but from task control.
 */
static bool is_settled(const Task_t *task)
{
    const OsControl_t *control = os_control_of(task);
    return !task->mutexes && !ARCH_READ(task->update_pending) && !control->is_noted &&
           !control->timer.link && !(control->wanted & OS_END) && control->stage == OS_LIVING &&
           !os_loans_has_borrowers(task->core);
}

/* A task's f registers stay in its core's FPU until another uses that. */
static void take_fpu(void)
{
    volatile float number = 1;
    number = number + number;
}

bool os_move_task(Task_t *task, unsigned core)
{
    if (OS_FPU)
        take_fpu();
    uintptr_t saved = arch_mask();
    uintptr_t ticket = os_lock_acquire(&task->joiners.lock, saved);
    bool moves = is_settled(task);
    if (moves) {
        os_control_stop_timer(&task->timer);
        if (task->state == OS_READY)
            os_sched_remove(task->core, task);
        task->state = OS_SUSPENDED;
        ARCH_WRITE(task->core, os_board_core_at(core));
        os_control_notify(task);
    }
    os_lock_release(&task->joiners.lock, ticket);
    os_sched_reschedule(saved);
    return moves;
}
