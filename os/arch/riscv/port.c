/* The parts of port.h that are neither inline nor assembly, and the meaning of an exception. */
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
AT(OsCore_t, handler, CORE_HANDLER);
AT(OsFault_t, registers, FAULT_REGISTERS);
_Static_assert(OS_STACK_OVERFLOW == KIND_STACK_OVERFLOW && OS_ACCESS_FAULT == KIND_ACCESS_FAULT &&
                   OS_WRONG_CONTEXT == KIND_WRONG_CONTEXT,
               "kinds");
_Static_assert(sizeof(OsDeclaredTask_t) == 24, "the linker script counts tasks by this size");

enum { PC = 0, RA = 1, SP = 2, TP = 4, A0 = 10 };

enum {
    CAUSE_FETCH_MISALIGNED = 0,
    CAUSE_FETCH_FAULT = 1,
    CAUSE_LOAD_MISALIGNED = 4,
    CAUSE_LOAD_FAULT = 5,
    CAUSE_STORE_MISALIGNED = 6,
    CAUSE_STORE_FAULT = 7,
    CAUSE_ECALL = 11,
};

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

static OsKind_t kind_of(uintptr_t cause, uintptr_t pc)
{
    if (cause == CAUSE_ECALL) {
        unsigned hint = ((const uint16_t *)pc)[2] ^ FAULT_HINT;
        if (hint % 4 == 0 && hint / 4 < OS_KINDS)
            return hint / 4;
    }
    if (cause == SOC_CAUSE_STACK_OVERFLOW)
        return OS_STACK_OVERFLOW;
    if (cause == SOC_CAUSE_WATCHDOG)
        return OS_WATCHDOG;
    if (cause == CAUSE_FETCH_FAULT || cause == CAUSE_LOAD_FAULT || cause == CAUSE_STORE_FAULT)
        return OS_ACCESS_FAULT;
    if (cause == CAUSE_FETCH_MISALIGNED || cause == CAUSE_LOAD_MISALIGNED ||
        cause == CAUSE_STORE_MISALIGNED)
        return OS_MISALIGNED;
    return OS_ILLEGAL_INSTRUCTION;
}

static bool passed_guard(const Task_t *task, uintptr_t sp)
{
    bool passed = sp < (uintptr_t)task->stack_limit;
    for (const uint32_t *word = task->stack; word < task->stack_limit; word++)
        passed |= *word != STACK_PAINT;
    return passed;
}

/* From the exception vector, on the core that has claimed the end of the run. */
void arch_end(void)
{
    const uintptr_t *registers = os_fault.registers;
    Task_t *task = os_self;
    os_self = &arch_core_at(arch_core_index())->handler;
    os_fault.cause = CSR_READ(mcause);
    os_fault.detail = os_fault.cause == CAUSE_ECALL ? registers[A0] : CSR_READ(mtval);
    OsKind_t kind = os_fault.kind = kind_of(os_fault.cause, registers[PC]);
    if (BOARD_STACK_GUARD_WORDS && passed_guard(task, registers[SP]))
        kind = OS_STACK_OVERFLOW;
    os_end(kind, task);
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
