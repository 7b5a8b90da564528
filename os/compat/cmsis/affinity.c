/* A thread's affinity. Another caller leaves the thread a note, and it moves itself when it finds
 * that: as it starts, and after each wait. In case it only computes, the caller also starts a
 * *mover*, a thread that looks at it until it can be handed on, or is sure to find the note. */
#include <compat/cmsis/thread.h>
#include <compat/common/move.h>
#include <compat/common/move_self.h>
#include <kernel/clock.h>
#include <kernel/control.h>
#include <kernel/lifecycle.h>

/* By the thread or its mover, while nothing can end it. */
static void count_on(OsCmsisThread_t *thread, uintptr_t *count)
{
    arch_fetch_add(thread->count, -1);
    arch_fetch_add(thread->count = count, 1);
}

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
    count_on(self, &os_cmsis_thread_counts[index]);
    arch_unmask();
    os_move_to(index);
    os_cmsis_start_slices();
}

/* The index of a task's core, or -1 once it has ended: its memory may be gone by then. */
static int find_core(const Task_t *wanted)
{
    uintptr_t saved = arch_mask();
    os_lock_acquire_slow(&os_registry_lock, saved);
    const Task_t *task = NULL;
    unsigned restarts = 0;
    for (size_t index = 0; (task = os_cmsis_next_task(index, task)) && task != wanted;)
        index = os_cmsis_pause_walk(&os_registry_lock, saved, &restarts) ? index + 1 : 0;
    int core = -1;
    if (task && ARCH_READ(task->state) != OS_ENDED)
        core = (int)os_board_index_of(ARCH_READ(task->core));
    os_lock_release(&os_registry_lock, os_registry_lock.serving);
    arch_restore(saved);
    return core;
}

/* On the thread's core, with the scheduler locked. Returns whether to look at it again. */
static bool hand_on(OsCmsisThread_t *thread)
{
    Task_t *task = &thread->task;
    OsCmsisTask_t *local = os_cmsis_task_of(task);
    unsigned state = ARCH_READ(task->state);
    if (!ARCH_READ(local->must_move) || os_cmsis_is_waiting(task) ||
        local->mutexes != (uint16_t)ARCH_READ(local->lost_mutexes) ||
        (state == OS_SUSPENDED && !ARCH_WAS_PREEMPTED(task)))
        return false;
    if ((state != OS_READY && state != OS_SUSPENDED) || !os_move_is_in_application(task))
        return true;
    ARCH_WRITE(local->must_move, false);
    arch_fence();
    uint32_t mask = ARCH_READ(thread->affinity);
    if (!mask || mask >> arch_core_index() & 1)
        return false;
    int index = os_cmsis_choose_core(mask) - 1;
    count_on(thread, &os_cmsis_thread_counts[index]);
    if (!os_move_task(task, index)) {
        count_on(thread, &os_cmsis_thread_counts[arch_core_index()]);
        ARCH_WRITE(local->must_move, true);
    }
    return true;
}

/* It follows the thread, and so starts the time slices of the new core. Its pauses grow by an odd
 * amount, so that it cannot keep finding a loop at the same place. */
static void run_mover(void *thread)
{
    static uintptr_t movers;
    setPriority(OS_MAX_PRIORITY);
    count_on((OsCmsisThread_t *)os_self, &movers);
    uint32_t pause = 0;
    for (int index; (index = find_core(thread)) >= 0;) {
        if (index != (int)arch_core_index()) {
            os_move_to(index);
            os_cmsis_start_slices();
        }
        lockScheduler();
        bool has_more = find_core(thread) != index || hand_on(thread);
        unlockScheduler();
        if (!has_more)
            return;
        pause = (pause + 20020) % (uint32_t)OS_MS(1);
        if (find_core(thread) == index)
            sleepFor(OS_US(50) + pause);
    }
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
    OsCmsisTask_t *local = os_cmsis_task_of(&thread->task);
    bool had_note = ARCH_READ(local->must_move);
    osThreadAttr_t mover = {.name = "os_mover",
                            .stack_size = 256,
                            .priority = osPriorityISR,
                            .affinity_mask = 1U << os_board_index_of(ARCH_READ(thread->task.core))};
    ARCH_WRITE(local->must_move, true);
    arch_fence();
    if (thread_id == os_self)
        os_cmsis_move();
    else if (!had_note && os_cmsis_has_started() && !os_cmsis_is_waiting(&thread->task))
        osThreadNew(run_mover, thread, &mover);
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
