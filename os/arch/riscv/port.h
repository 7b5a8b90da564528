/* All that the kernel's C needs from the processor. A model of the kernel replaces this one file.
 */
#ifndef OS_ARCH_RISCV_PORT_H
#define OS_ARCH_RISCV_PORT_H

#include <arch/riscv/offsets.h>
#include <kernel/base.h>
#include <os_board.h>
#include <soc/map.h>

#define ARCH_INLINE static inline __attribute__((always_inline))

/* The running task, or the core's handler. */
register Task_t *os_self __asm__("gp");

#define CSR_READ(csr)                                               \
    __extension__({                                                 \
        uintptr_t value_;                                           \
        __asm__ volatile("csrr %0, " OS_TEXT_(csr) : "=r"(value_)); \
        value_;                                                     \
    })
#define CSR_WRITE(csr, value) \
    __asm__ volatile("csrw " OS_TEXT_(csr) ", %z0" : : "rJ"(value) : "memory")

/* Interrupt masking. `saved` is opaque. These two stand for one, but cannot be restored. */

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
    CSR_WRITE(mstatus, saved);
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

/* Memory that other cores use without a lock. */

#define ARCH_READ(place)         (*(const volatile __typeof__(place) *)&(place))
#define ARCH_WRITE(place, value) (*(volatile __typeof__(place) *)&(place) = (value))

/* Orders all earlier accesses, to devices too, before all later ones. */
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
ARCH_AMO_(arch_swap, "amoswap")

ARCH_INLINE uintptr_t arch_reserve(uintptr_t *word)
{
    uintptr_t value;
    __asm__ volatile("lr.w.aq %0, %1" : "=r"(value) : "A"(*word) : "memory");
    return value;
}

/* Stores unless the word was written, or an interrupt came, since `arch_reserve`. */
ARCH_INLINE bool arch_commit(uintptr_t *word, uintptr_t value)
{
    uintptr_t failed;
    __asm__ volatile("sc.w.rl %0, %z2, %1" : "=r"(failed), "+A"(*word) : "rJ"(value) : "memory");
    return !failed;
}

/* Stores `value` if the word holds `old`. It tries again only if the word was written meanwhile. */
ARCH_INLINE bool arch_replace(uintptr_t *word, uintptr_t old, uintptr_t value)
{
    while (arch_reserve(word) == old) {
        if (arch_commit(word, value))
            return true;
    }
    return false;
}

/* Wait, with interrupts masked and off the bus, until a word does or does not hold a value. */
#if BOARD_HAS_WRS
/* A call that links through t0 and spares all but five registers, so that its caller stays a leaf.
 */
#define ARCH_AWAIT_(name, equal)                                            \
    ARCH_INLINE void name(uintptr_t *word, uintptr_t value)                 \
    {                                                                       \
        __asm__ volatile("mv t3, %0\nmv t2, %z1\ncall t0, " #name "_slowly" \
                         :                                                  \
                         : "r"(word), "rJ"(value)                           \
                         : "t0", "t1", "t2", "t3", "t4", "memory");         \
    }
#else
#define ARCH_AWAIT_(name, equal)                            \
    ARCH_INLINE void name(uintptr_t *word, uintptr_t value) \
    {                                                       \
        arch_poll(word, value, equal);                      \
    }
#endif
void arch_poll(uintptr_t *word, uintptr_t value, bool equal);
ARCH_AWAIT_(arch_await, true)
ARCH_AWAIT_(arch_await_change, false)

/* Waits, off the bus, until a word does not hold a value or a handler has cleared `patience`.
 * Interrupts are masked before and after, and open meanwhile. */
#if BOARD_HAS_WRS
ARCH_INLINE void arch_await_unmasked(uintptr_t *word, uintptr_t value, const uintptr_t *patience)
{
    __asm__ volatile("mv t3, %0\nmv t2, %z1\nmv t4, %2\ncall t0, arch_await_unmasked_slowly"
                     :
                     : "r"(word), "rJ"(value), "r"(patience)
                     : "t0", "t1", "t2", "t3", "t4", "memory");
}
#else
void arch_await_unmasked(uintptr_t *word, uintptr_t value, const uintptr_t *patience);
#endif

/* Waits, with interrupts masked and off the bus, until this core's alarm has come. */
void arch_await_alarm(void);

/* The core and its clock. An index counts from 0. */

ARCH_INLINE unsigned arch_core_index(void)
{
    return CSR_READ(mhartid);
}

ARCH_INLINE struct OsCore *arch_core_at(unsigned index)
{
    return (struct OsCore *)(BOARD_BANKS_BASE + index * BOARD_BANKS_STRIDE);
}

ARCH_INLINE unsigned arch_index_of(const struct OsCore *core)
{
    return ((uintptr_t)core - BOARD_BANKS_BASE) / BOARD_BANKS_STRIDE;
}

ARCH_INLINE void arch_set_tag(unsigned tag)
{
    if (BOARD_HAS_TAG)
        CSR_WRITE(SOC_CSR_TAG, tag);
}

ARCH_INLINE uint32_t arch_cycles(void)
{
    return CSR_READ(mcycle);
}

/* The low 32 bits of the time. */
ARCH_INLINE uint32_t arch_now_low(void)
{
    return CSR_READ(time) * BOARD_NS_PER_TICK;
}

ARCH_INLINE Time_t arch_now(void)
{
    uint32_t high, low;
    do {
        high = CSR_READ(timeh);
        low = CSR_READ(time);
    } while (high != CSR_READ(timeh));
    return ((Time_t)high << 32 | low) * BOARD_NS_PER_TICK;
}

ARCH_INLINE volatile uint32_t *arch_alarm_register(void)
{
    return (volatile uint32_t *)(BOARD_CLINT_BASE + SOC_CLINT_MTIMECMP) + 2 * arch_core_index();
}

/* This core's timer interrupt is pending from `when` on. Interrupts are masked, so the value
 * between the two writes does no harm. */
ARCH_INLINE void arch_set_alarm(Time_t when)
{
    uint64_t ticks = when;
    if (BOARD_NS_PER_TICK > 1 && when != FOREVER)
        ticks = when / BOARD_NS_PER_TICK + (when % BOARD_NS_PER_TICK != 0);
    volatile uint32_t *alarm = arch_alarm_register();
    alarm[0] = ticks;
    alarm[1] = ticks >> 32;
}

/* A core's software interrupt. What was written before a signal is seen after it is cleared. */

ARCH_INLINE volatile uint32_t *arch_signal_register(const struct OsCore *core)
{
    /* The `|` keeps the last term apart, as the store's offset. */
    enum {
        SCALE = BOARD_BANKS_STRIDE / sizeof(uint32_t),
        BASE = BOARD_CLINT_BASE + SOC_CLINT_MSIP
    };
    _Static_assert(BASE % (UINTPTR_MAX / SCALE + 1) == 0, "the CLINT is not aligned");
    return (volatile uint32_t *)(BASE | (uintptr_t)core / SCALE) -
           BOARD_BANKS_BASE / BOARD_BANKS_STRIDE;
}

ARCH_INLINE void arch_signal(const struct OsCore *core)
{
    arch_fence();
    *arch_signal_register(core) = 1;
}

/* For the caller's own core. */
ARCH_INLINE void arch_clear_signal(const struct OsCore *core)
{
    *arch_signal_register(core) = 0;
    arch_fence();
}

/* Tasks. Interrupts are masked for these. */

/* Runs `next`. Returns SUCCESS, unmasked, when the caller is resumed. */
Result_t arch_switch(Task_t *next);

/* Leaves the running task for good: calls `then(task)` as the handler, and runs the first ready. */
__attribute__((noreturn)) void arch_abandon(void (*then)(Task_t *task));

/* Makes a task start in `os_task_main`, or idle for ever if it has no stack. */
void arch_prepare(Task_t *task, void *stack_top, void *tls);

/* Lets interrupts come, and runs the core's first ready task. */
__attribute__((noreturn)) void arch_start(Task_t *first);

/* A word of the task that every interrupt makes non-zero. */
#define ARCH_INTERRUPT_TRACE(task) ((task)->context[2])

/* Boot and the end of a run. */

/* Calls `then()` as `handler`, on its stack. */
__attribute__((noreturn)) void arch_become(Task_t *handler, void (*then)(void));

/* Stops this core for good, and counts it in `arch_parked`. */
__attribute__((noreturn)) void arch_park(void);
extern uintptr_t arch_parked;

/* Sleeps for a moment, with interrupts masked. */
void arch_doze(void);

/* Ends the run through the exception vector, which records where. `kind` is a constant. */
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
