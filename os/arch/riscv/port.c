/* The parts of arch/port.h that are neither inline nor assembly, and the checks that offsets.h
 * agrees with the kernel's structures. */
#include <kernel/core.h>
#include <kernel/end.h>

#define AT(type, field, offset) _Static_assert(offsetof(type, field) == (offset), #offset)
AT(Task_t, core, TASK_CORE);
AT(Task_t, effective_priority, TASK_EFFECTIVE_PRIORITY);
AT(Task_t, stack, TASK_STACK);
AT(Task_t, stack_limit, TASK_STACK_LIMIT);
AT(Task_t, spinlocks, TASK_SPINLOCKS);
AT(Task_t, context, TASK_CONTEXT);
#if OS_FPU
AT(Task_t, float_context, TASK_FLOAT_CONTEXT);
#endif
AT(OsCore_t, ready, CORE_READY);
AT(OsCore_t, interrupted, CORE_INTERRUPTED);
AT(OsCore_t, preempt_count, CORE_PREEMPT_COUNT);
AT(OsCore_t, software_pending, CORE_SOFTWARE_PENDING);
AT(OsCore_t, software_handler, CORE_SOFTWARE_HANDLER);
AT(OsCore_t, callback, CORE_CALLBACK);
AT(OsCore_t, handle_external, CORE_HANDLE_EXTERNAL);
AT(OsCore_t, awaited_lock, CORE_AWAITED_LOCK);
AT(OsCore_t, handler, CORE_HANDLER);
AT(OsCore_t, idle, CORE_IDLE);
AT(OsCallback_t, run, CALLBACK_RUN);
AT(OsFault_t, registers, FAULT_REGISTERS);
_Static_assert(OS_STACK_OVERFLOW == KIND_STACK_OVERFLOW && OS_ACCESS_FAULT == KIND_ACCESS_FAULT &&
                   OS_WRONG_CONTEXT == KIND_WRONG_CONTEXT && OS_BAD_ARGUMENT == KIND_BAD_ARGUMENT,
               "kinds");
_Static_assert(OS_WATCHDOG == KIND_WATCHDOG, "kinds");
_Static_assert(PRIORITY_KERNEL == OS_KERNEL_PRIORITY, "the kernel's priority");
_Static_assert(STACK_PAINT == OS_STACK_PAINT, "the paint");
_Static_assert(sizeof(OsDeclaredTask_t) == 24, "the linker script counts tasks by this size");

enum { RA = 1, SP = 2, TP = 4 };

void arch_task_start(void);
void arch_idle(void);

void arch_prepare_task(Task_t *task, void *stack_top, void *tls)
{
    task->context.x[RA] = (uintptr_t)(stack_top ? arch_task_start : arch_idle);
    task->context.x[SP] = (uintptr_t)stack_top & ~(uintptr_t)15;
    task->context.x[TP] = (uintptr_t)tls;
}

#ifdef BOARD_DOZE_NS
void arch_doze(void)
{
    volatile uint32_t *alarm = os_board_mtimecmp();
    uint32_t low = alarm[0], high = alarm[1];
    os_board_set_alarm(os_board_now() + BOARD_DOZE_NS);
    arch_await_alarm();
    alarm[0] = low;
    alarm[1] = high;
}
#endif

#if !BOARD_HAS_WRS
void arch_poll(uintptr_t *word, uintptr_t value, bool equal)
{
    for (unsigned polls = 0; (ARCH_READ(*word) == value) != equal; polls++) {
        os_end_park_core();
        os_board_pause(polls);
    }
    arch_fence();
}

void arch_poll_unmasked(uintptr_t *word, uintptr_t value, const uintptr_t *keep_waiting)
{
    for (unsigned polls = 0; ARCH_READ(*word) == value && ARCH_READ(*keep_waiting); polls++) {
        os_end_park_core();
        os_board_pause(polls);
        arch_unmask();
        arch_mask();
    }
}
#endif
