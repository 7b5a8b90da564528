/* The inline part of arch/port.h, for RV32 in machine mode. That file has the contract. */
#ifndef OS_ARCH_RISCV_PORT_H
#define OS_ARCH_RISCV_PORT_H

#include <arch/riscv/offsets.h>
#include <kernel/base.h>
#include <os_board.h>

#ifndef BOARD_HAS_FLOAT_OWNER
#define BOARD_HAS_FLOAT_OWNER 0
#endif
#ifndef BOARD_HAS_MTVAL
#define BOARD_HAS_MTVAL 1
#endif

/* gp is kept for this: the linker script defines no global pointer. */
register Task_t *os_self __asm__("gp");

#define CSR_READ(csr)                                               \
    __extension__({                                                 \
        uintptr_t value_;                                           \
        __asm__ volatile("csrr %0, " OS_TEXT_(csr) : "=r"(value_)); \
        value_;                                                     \
    })
#define CSR_WRITE(csr, value) \
    __asm__ volatile("csrw " OS_TEXT_(csr) ", %z0" : : "rJ"(value) : "memory")

/* `saved` is the whole of mstatus. */
#define ARCH_MASKED   0
#define ARCH_UNMASKED MSTATUS_MIE

ARCH_INLINE uintptr_t arch_mask(void)
{
    uintptr_t saved;
    __asm__ volatile("csrrci %0, mstatus, %1" : "=r"(saved) : "i"(MSTATUS_MIE) : "memory");
    return saved;
}

ARCH_INLINE void arch_restore(uintptr_t saved)
{
    /* Where mstatus.FS guards the FPU, an interrupt or a switch may have given it away since. */
    if (!OS_FPU || BOARD_HAS_FLOAT_OWNER)
        CSR_WRITE(mstatus, saved);
    else if (arch_was_unmasked(saved))
        arch_unmask();
    else
        arch_mask();
}

ARCH_INLINE void arch_unmask(void)
{
    __asm__ volatile("csrsi mstatus, %0" : : "i"(MSTATUS_MIE) : "memory");
}

ARCH_INLINE bool arch_was_unmasked(uintptr_t saved)
{
    return saved & MSTATUS_MIE;
}

ARCH_INLINE bool arch_is_unmasked(void)
{
    return CSR_READ(mstatus) & MSTATUS_MIE;
}

#define ARCH_KEEP(object) \
    __asm__ volatile(".reloc ., R_RISCV_NONE, " #object : : "X"(__alignof__(object)))

#define ARCH_SHARED_LOCAL(type, name, count) type name[count]

/* Thread-local data has one layout, and a task's tp never changes. */
#define ARCH_TASK_LOCAL(type, name) _Thread_local __attribute__((tls_model("local-exec"))) type name
#define ARCH_LOCAL_OF(task, name)                \
    ((__typeof__(name) *)((task)->context.x[4] + \
                          ((char *)&(name) - (char *)__builtin_thread_pointer())))

#define ARCH_READ(place)         (*(const volatile __typeof__(place) *)&(place))
#define ARCH_PEEK(place)         ARCH_READ(place)
#define ARCH_WRITE(place, value) (*(volatile __typeof__(place) *)&(place) = (value))

ARCH_INLINE void arch_fence(void)
{
    if (BOARD_KEEPS_ORDER)
        __asm__ volatile("" : : : "memory");
    else
        __asm__ volatile("fence" : : : "memory");
}

#define ARCH_AMO_(name, instruction)                               \
    ARCH_INLINE uintptr_t name(uintptr_t *word, uintptr_t operand) \
    {                                                              \
        uintptr_t old;                                             \
        __asm__ volatile(instruction ".w.aqrl %0, %z2, %1"         \
                         : "=r"(old), "+A"(*word)                  \
                         : "rJ"(operand)                           \
                         : "memory");                              \
        return old;                                                \
    }
ARCH_AMO_(arch_fetch_add, "amoadd")
ARCH_AMO_(arch_fetch_or, "amoor")
ARCH_AMO_(arch_fetch_xor, "amoxor")
ARCH_AMO_(arch_swap, "amoswap")

ARCH_INLINE uintptr_t arch_load_reserved(uintptr_t *word)
{
    uintptr_t value;
    __asm__ volatile("lr.w.aq %0, %1" : "=r"(value) : "A"(*word) : "memory");
    return value;
}

ARCH_INLINE bool arch_store_conditional(uintptr_t *word, uintptr_t value)
{
    uintptr_t failed;
    __asm__ volatile("sc.w.rl %0, %z2, %1" : "=r"(failed), "+A"(*word) : "rJ"(value) : "memory");
    return !failed;
}

ARCH_INLINE bool arch_compare_and_swap(uintptr_t *word, uintptr_t old, uintptr_t value)
{
    while (arch_load_reserved(word) == old) {
        if (arch_store_conditional(word, value))
            return true;
    }
    return false;
}

#if BOARD_HAS_WRS
/* These call await.S with a convention of its own, which links through t0 and spares all but five
 * registers, so that the caller stays a leaf. */
#define ARCH_AWAIT_(name)                                                 \
    ARCH_INLINE void name(uintptr_t *word, uintptr_t value)               \
    {                                                                     \
        __asm__ volatile("mv t3, %0\nmv t2, %z1\ncall t0, " #name "_slow" \
                         :                                                \
                         : "r"(word), "rJ"(value)                         \
                         : "t0", "t1", "t2", "t3", "t4", "memory");       \
    }
ARCH_AWAIT_(arch_await)
ARCH_AWAIT_(arch_await_change)

ARCH_INLINE void arch_await_unmasked(uintptr_t *word, uintptr_t value,
                                     const uintptr_t *keep_waiting)
{
    __asm__ volatile("mv t3, %0\nmv t2, %z1\nmv t4, %2\ncall t0, arch_await_unmasked_slow"
                     :
                     : "r"(word), "rJ"(value), "r"(keep_waiting)
                     : "t0", "t1", "t2", "t3", "t4", "memory");
}
#else
/* Without `wrs.nto`, port.c polls the word, and calls the board's `os_board_pause` in between. */
void arch_poll(uintptr_t *word, uintptr_t value, bool equal);
void arch_poll_unmasked(uintptr_t *word, uintptr_t value, const uintptr_t *keep_waiting);

ARCH_INLINE void arch_await(uintptr_t *word, uintptr_t value)
{
    arch_poll(word, value, true);
}

ARCH_INLINE void arch_await_change(uintptr_t *word, uintptr_t value)
{
    arch_poll(word, value, false);
}

ARCH_INLINE void arch_await_unmasked(uintptr_t *word, uintptr_t value,
                                     const uintptr_t *keep_waiting)
{
    arch_poll_unmasked(word, value, keep_waiting);
}
#endif

/* For a board that defines BOARD_DOZE_NS and `os_board_mtimecmp`: sleeps for that long, with
 * interrupts masked, and puts the alarm back. */
void arch_doze(void);

ARCH_INLINE unsigned arch_core_index(void)
{
    return CSR_READ(mhartid);
}

ARCH_INLINE bool arch_interrupt_is_pending(void)
{
    return CSR_READ(mip) & CSR_READ(mie);
}

ARCH_INLINE uint32_t arch_cycles(void)
{
    return CSR_READ(mcycle);
}

/* The place of sp, which a running task does not need and an interrupt fills. */
#define ARCH_WAS_INTERRUPTED(task) ((task)->context.x[2])

/* Only a preemption saves gp. */
#define ARCH_WAS_PREEMPTED(task) ((task)->context.x[3] != 0)

#if BOARD_HAS_FAST_IRQ
#define ARCH_INTERRUPTED_TASK(core) ((Task_t *)CSR_READ(BOARD_CSR_OTHER_SET + 3))
#else
#define ARCH_INTERRUPTED_TASK(core) ((core)->interrupted)
#endif

ARCH_INLINE size_t arch_next_end_step(void)
{
    size_t step = CSR_READ(mscratch);
    CSR_WRITE(mscratch, step + 1);
    return step;
}

/* The pc and ra are the first two words. */
ARCH_INLINE uintptr_t arch_code_address(const OsContext_t *context, int depth)
{
    return context->x[depth];
}

/* A failed check is an `ecall` followed by a hint instruction that holds the kind, which
 * exception.c reads back. So a check costs a branch, and its function stays a leaf. */
#define ARCH_TRAP(kind, detail)                                         \
    do {                                                                \
        register uintptr_t detail_ __asm__("a0") = (uintptr_t)(detail); \
        __asm__ volatile("ecall\n.half %0"                              \
                         :                                              \
                         : "i"(FAULT_HINT | (kind) << 2), "r"(detail_)  \
                         : "memory");                                   \
        __builtin_unreachable();                                        \
    } while (0)
#define ARCH_FAULT(kind)                                                                  \
    do {                                                                                  \
        __asm__ volatile("ecall\n.half %0" : : "i"(FAULT_HINT | (kind) << 2) : "memory"); \
        __builtin_unreachable();                                                          \
    } while (0)

#endif
