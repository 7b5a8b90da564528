/* Turns a RISC-V exception into a kind of fault, and hands it to the kernel. */
#include <arch/riscv/trap_value.h>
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

/* The word at a pointer that may be wild, or 0 if the load faults. */
static uintptr_t peek(const void *address)
{
    uintptr_t value = 0, vector;
    __asm__ volatile("la %1, 1f\ncsrrw %1, mtvec, %1\nlw %0, (%2)\n.balign 4\n1: csrw mtvec, %1"
                     : "+&r"(value), "=&r"(vector)
                     : "r"(address)
                     : "memory");
    return value;
}

/* Whether the task has run into the guard words below its stack. A damaged task cannot tell. */
static bool passed_guard(const Task_t *task, uintptr_t sp)
{
    uintptr_t word = peek(&task->stack), limit = peek(&task->stack_limit);
    if (peek(&task->core) != (uintptr_t)os_board_core_at(arch_core_index()) ||
        limit - word > BOARD_STACK_GUARD_WORDS * sizeof(uint32_t))
        return false;
    bool passed = sp < limit;
    for (; word < limit; word += sizeof(uint32_t))
        passed |= peek((const void *)word) != STACK_PAINT;
    return passed;
}

void arch_save_interrupted(void);

/* From the exception vector, on the core that has claimed the end of the run. */
__attribute__((cold)) void arch_handle_exception(void)
{
    const uintptr_t *registers = os_fault.registers.x;
    os_fault.cause = CSR_READ(mcause);
    os_fault.detail = os_fault.cause == CAUSE_ECALL ? registers[A0] : CSR_READ(mtval);
    if (!BOARD_HAS_MTVAL && os_fault.cause != CAUSE_ECALL)
        os_fault.detail = arch_trap_value(os_fault.cause, registers);
    OsKind_t kind = kind_of(os_fault.cause, registers[PC]);
    if (BOARD_STACK_GUARD_WORDS && passed_guard(os_self, registers[SP]))
        kind = OS_STACK_OVERFLOW;
    os_end_begin(kind, os_self);
    if (BOARD_HAS_FAST_IRQ)
        arch_save_interrupted();
}
