/* Critical sections, suspending the scheduler, and yielding.
 *
 * FreeRTOS programs guard data with the first two, so both exclude other cores too:
 *
 *   - The *scheduler's lock* is held by a task in either. It is a ticket lock, waited for with
 *     preemption disabled and interrupts as they were. The layer guards its lists of tasks and its
 *     heap with it.
 *   - The *critical lock* is a spinlock, held in a critical section by a task or a handler. A task
 *     takes it second, so the two cannot deadlock however they nest. */
#include <compat/freertos/wait.h>
#include <kernel/control.h>
#include <kernel/inherit.h>
#include <kernel/slice.h>
#include <libs/streams.h>

static OsLock_t scheduler_lock;
static Lock_var_t critical_lock;

/* Handlers take no scheduler's lock: the task that they have interrupted may have it. */
ARCH_INLINE bool needs_scheduler_lock(void)
{
    return OS_CORES > 1 && !os_freertos_self.criticals && !os_freertos_self.suspensions &&
           !os_core_in_handler();
}

/* With interrupts masked. */
static void take_scheduler_lock(uintptr_t saved)
{
    static const uintptr_t keep_waiting = true;
    uintptr_t ticket = os_lock_take_ticket(&scheduler_lock), serving;
    while (OS_RARELY((serving = ARCH_READ(scheduler_lock.serving)) != ticket)) {
        if (arch_was_unmasked(saved)) {
            os_self->core->preempt_count++;
            arch_await_unmasked(&scheduler_lock.serving, serving, &keep_waiting);
            os_self->core->preempt_count--;
        } else {
            arch_await_change(&scheduler_lock.serving, serving);
        }
    }
    arch_fence();
}

ARCH_INLINE void give_scheduler_lock(void)
{
    if (needs_scheduler_lock())
        os_lock_release(&scheduler_lock, scheduler_lock.serving);
}

/* After the end of a section. */
ARCH_INLINE void do_what_was_put_off(void)
{
    unsigned put_off = os_freertos_self.put_off;
    if (!OS_RARELY(put_off) || !os_freertos_may_block())
        return;
    os_freertos_self.put_off = 0;
    if (put_off & OS_FREERTOS_END)
        endTask(os_self);
    vPortYield();
}

/* A fault hook may find the critical lock held by a core that has been stopped. */
ARCH_INLINE bool needs_critical_lock(void)
{
    return OS_CORES > 1 && !os_core_runs_alone();
}

void vPortEnterCritical(void)
{
    uintptr_t saved = arch_mask();
    if (needs_scheduler_lock())
        take_scheduler_lock(saved);
    if (os_freertos_self.criticals++)
        return;
    os_freertos_self.unmasks = arch_was_unmasked(saved);
    if (needs_critical_lock())
        spinlock_lock(&critical_lock);
}

void vPortExitCritical(void)
{
    OS_CHECK(os_freertos_self.criticals, OS_NOT_THE_OWNER);
    if (--os_freertos_self.criticals)
        return;
    if (needs_critical_lock())
        spinlock_unlock(&critical_lock);
    give_scheduler_lock();
    if (!os_freertos_self.unmasks)
        return;
    arch_unmask();
    if (OS_CORES > 1 && OS_RARELY(ARCH_READ(os_self->core->ready) != os_self))
        os_sched_reschedule(arch_mask()); /* an interrupt came during the wait for the lock */
    do_what_was_put_off();
}

void vTaskSuspendAll(void)
{
    if (os_core_in_handler()) {
        OS_CHECK(os_core_runs_alone(), OS_WRONG_CONTEXT);
    } else if (!os_freertos_self.suspensions) {
        lockScheduler();
        uintptr_t saved = arch_mask();
        if (needs_scheduler_lock())
            take_scheduler_lock(saved);
        arch_restore(saved);
    }
    os_freertos_self.suspensions++;
}

BaseType_t xTaskResumeAll(void)
{
    OS_CHECK(os_freertos_self.suspensions, OS_NOT_THE_OWNER);
    if (--os_freertos_self.suspensions || os_core_in_handler())
        return pdFALSE;
    give_scheduler_lock();
    bool switches = ARCH_READ(os_self->core->ready) != os_self || os_freertos_self.put_off;
    unlockScheduler();
    do_what_was_put_off();
    return switches;
}

void vPortDisableInterrupts(void)
{
    arch_mask();
}

void vPortEnableInterrupts(void)
{
    if (os_core_in_handler() || os_freertos_self.criticals)
        return; /* their own ends unmask */
    arch_unmask();
    do_what_was_put_off();
}

/* The kernel's `yield` would start a new time slice. Here the next task gets the rest of this one,
 * as it gets the rest of the tick in FreeRTOS. The caller is the head of the ready list. */
void vPortYield(void)
{
    uintptr_t saved = arch_mask();
    Task_t *self = os_self, *next = self->next, *last = self->last_equal;
    OsCore_t *core = self->core;
    if (OS_RARELY(!arch_was_unmasked(saved) || core->preempt_count)) {
        os_freertos_self.put_off |= OS_FREERTOS_YIELD;
    } else if (last != self) {
        next->last_equal = self;
        self->next = last->next;
        last->next = self;
        core->ready = next;
        if (configUSE_TIME_SLICING)
            os_slice_pass_on(next);
        arch_switch(next);
        return;
    }
    arch_restore(saved);
}

/* Takes the place of the C library's. FreeRTOS programs print in critical sections and handlers,
 * and with the scheduler suspended. Such a caller cannot wait, so it does without the console's
 * lock, and with a count of 0 bytes never sleeps. */
bool os_console_needs_lock(const Lock_var_t *lock)
{
    if (lock == &mutex_os_console && !os_freertos_may_block()) {
        os_console_output.unget = 0;
        return false;
    }
    return !os_core_runs_alone() && os_mutex_owner(&lock->mutex) != os_self;
}

BaseType_t xPortIsInsideInterrupt(void)
{
    return os_core_in_handler() && !os_core_runs_alone();
}

BaseType_t xPortGetCoreID(void)
{
    return (BaseType_t)arch_core_index();
}
