/* Turns a RISC-V exception into a kind of fault, and hands it to the kernel. */
#include <kernel/end.h>

enum { PC = 0, SP = 2, A0 = 10 };

enum {
    CAUSE_FETCH_MISALIGNED = 0,
    CAUSE_FETCH_FAULT = 1,
    CAUSE_LOAD_MISALIGNED = 4,
    CAUSE_LOAD_FAULT = 5,
    CAUSE_STORE_MISALIGNED = 6,
    CAUSE_STORE_FAULT = 7,
    CAUSE_ECALL = 11,
};

static OsKind_t kind_of(uintptr_t cause, uintptr_t pc)
{
    if (cause == CAUSE_ECALL) {
        unsigned hint = ((const uint16_t *)pc)[2] ^ FAULT_HINT;
        if (hint % 4 == 0 && hint / 4 < OS_KINDS)
            return hint / 4;
    }
    if (cause == BOARD_CAUSE_STACK_OVERFLOW)
        return OS_STACK_OVERFLOW;
    if (cause == BOARD_CAUSE_WATCHDOG)
        return OS_WATCHDOG;
    if (cause == CAUSE_FETCH_FAULT || cause == CAUSE_LOAD_FAULT || cause == CAUSE_STORE_FAULT)
        return OS_ACCESS_FAULT;
    if (cause == CAUSE_FETCH_MISALIGNED || cause == CAUSE_LOAD_MISALIGNED ||
        cause == CAUSE_STORE_MISALIGNED)
        return OS_MISALIGNED;
    return OS_ILLEGAL_INSTRUCTION;
}

/* Whether the task has run into the guard words below its stack. */
static bool passed_guard(const Task_t *task, uintptr_t sp)
{
    bool passed = sp < (uintptr_t)task->stack_limit;
    for (const uint32_t *word = task->stack; word < task->stack_limit; word++)
        passed |= *word != STACK_PAINT;
    return passed;
}

/* From the exception vector, on the core that has claimed the end of the run. */
void arch_handle_exception(void)
{
    const uintptr_t *registers = os_fault.registers.x;
    Task_t *task = os_self;
    os_self = &os_board_core_at(arch_core_index())->handler;
    os_fault.cause = CSR_READ(mcause);
    os_fault.detail = os_fault.cause == CAUSE_ECALL ? registers[A0] : CSR_READ(mtval);
    OsKind_t kind = os_fault.kind = kind_of(os_fault.cause, registers[PC]);
    if (BOARD_STACK_GUARD_WORDS && passed_guard(task, registers[SP]))
        kind = OS_STACK_OVERFLOW;
    os_end_begin(kind, task);
}
