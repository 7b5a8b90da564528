/* A thread's affinity. Only the thread can move itself, so another caller leaves it a note,
 * which it finds when it starts and after each wait. */
#include <compat/cmsis/thread.h>
#include <compat/common/move_self.h>

/* A later caller may change the mask meanwhile, and then leaves another note. */
void os_cmsis_move(void)
{
    if (!os_move_is_possible() || os_cmsis_holds_mutexes())
        return;
    ARCH_WRITE(os_cmsis_task.must_move, false);
    arch_fence();
    OsCmsisThread_t *self = (OsCmsisThread_t *)os_self;
    uint32_t mask = ARCH_READ(self->affinity);
    if (!mask || mask >> arch_core_index() & 1)
        return;
    int index = os_cmsis_choose_core(mask) - 1;
    arch_mask(); /* it may be terminated at any other point */
    arch_fetch_add(self->count, -1);
    arch_fetch_add(self->count = &os_cmsis_thread_counts[index], 1);
    arch_unmask();
    os_move_to(index);
    os_cmsis_start_slices();
}

OS_API osStatus_t osThreadSetAffinityMask(osThreadId_t thread_id, uint32_t affinity_mask)
{
    osStatus_t status = os_cmsis_check_thread(thread_id);
    if (status != osErrorISR && !os_cmsis_choose_core(affinity_mask))
        return osErrorParameter;
    if (status != osOK)
        return status;
    OsCmsisThread_t *thread = os_cmsis_thread_of(thread_id);
    if (!thread)
        return osErrorResource;
    ARCH_WRITE(thread->affinity, affinity_mask);
    arch_fence();
    ARCH_WRITE(os_cmsis_task_of(&thread->task)->must_move, true);
    if (thread_id == os_self)
        os_cmsis_move();
    return osOK;
}

OS_API uint32_t osThreadGetAffinityMask(osThreadId_t thread_id)
{
    if (os_cmsis_check_thread(thread_id) != osOK)
        return 0;
    Task_t *task = thread_id;
    const OsCmsisThread_t *thread = os_cmsis_thread_of(task);
    return thread ? ARCH_READ(thread->affinity) : osThreadProcessor(os_board_index_of(task->core));
}
