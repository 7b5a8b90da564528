/* The parts of port.h that are neither inline nor assembly. */
#include <kernel/core.h>
#include <kernel/end.h>

#define AT(type, field, offset) _Static_assert(offsetof(type, field) == (offset), #offset)
AT(Task_t, core, TASK_CORE);
AT(Task_t, rank, TASK_RANK);
AT(Task_t, stack, TASK_STACK);
AT(Task_t, stack_limit, TASK_STACK_LIMIT);
AT(Task_t, spinlocks, TASK_SPINLOCKS);
AT(Task_t, context, TASK_CONTEXT);
AT(OsCore_t, ready, CORE_READY);
AT(OsCore_t, interrupted, CORE_INTERRUPTED);
AT(OsCore_t, pins, CORE_PINS);
AT(OsCore_t, routine, CORE_ROUTINE);
AT(OsCore_t, serve_line, CORE_SERVE_LINE);
AT(OsCore_t, awaited, CORE_AWAITED);
AT(OsCore_t, handler, CORE_HANDLER);
AT(OsFault_t, registers, FAULT_REGISTERS);
_Static_assert(OS_STACK_OVERFLOW == KIND_STACK_OVERFLOW && OS_ACCESS_FAULT == KIND_ACCESS_FAULT &&
                   OS_WRONG_CONTEXT == KIND_WRONG_CONTEXT && OS_BAD_ARGUMENT == KIND_BAD_ARGUMENT,
               "kinds");
_Static_assert(sizeof(OsDeclaredTask_t) == 24, "the linker script counts tasks by this size");

enum { RA = 1, SP = 2, TP = 4 };

enum { POLLS_BEFORE_DOZING = 200, DOZE_NS = 20000 };

void arch_task_start(void);
void arch_idle(void);

uintptr_t arch_parked;

void arch_prepare(Task_t *task, void *stack_top, void *tls)
{
    task->context[RA] = (uintptr_t)(stack_top ? arch_task_start : arch_idle);
    task->context[SP] = (uintptr_t)stack_top & ~(uintptr_t)15;
    task->context[TP] = (uintptr_t)tls;
}

void arch_doze(void)
{
    volatile uint32_t *alarm = arch_alarm_register();
    uint32_t low = alarm[0], high = alarm[1];
    arch_set_alarm(arch_now() + DOZE_NS);
    arch_await_alarm();
    alarm[0] = low;
    alarm[1] = high;
}

/* In an emulator, the core that is waited for may need this one's share of the host. */
void arch_poll(uintptr_t *word, uintptr_t value, bool equal)
{
    for (unsigned polls = 0; (ARCH_READ(*word) == value) != equal; polls++) {
        os_park_if_ending();
        if (polls >= POLLS_BEFORE_DOZING)
            arch_doze();
    }
    arch_fence();
}

#if !BOARD_HAS_WRS
void arch_await_unmasked(uintptr_t *word, uintptr_t value, const uintptr_t *patience)
{
    for (unsigned polls = 0; ARCH_READ(*word) == value && ARCH_READ(*patience); polls++) {
        os_park_if_ending();
        if (polls >= POLLS_BEFORE_DOZING)
            arch_doze();
        arch_unmask();
        arch_mask();
    }
}
#endif
