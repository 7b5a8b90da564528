/* A core's state, its locks and its checks: what every file of the kernel starts from. */
#ifndef OS_KERNEL_CORE_H
#define OS_KERNEL_CORE_H

#include <arch/riscv/port.h>
#include <kernel/task.h>

#define OS_RARELY(condition) __builtin_expect(!!(condition), 0)

typedef enum {
    OS_WATCHDOG, /* first, because it alone can cut in before a kind is recorded */
    OS_STACK_OVERFLOW,
    OS_DEADLOCK,
    OS_ACCESS_FAULT,
    OS_MISALIGNED,
    OS_ILLEGAL_INSTRUCTION,
    OS_NOT_THE_OWNER,
    OS_WRONG_CONTEXT,
    OS_BAD_ARGUMENT,
    OS_ASSERTION,
    OS_DEADLINE_MISS,
    OS_EXIT,
    OS_KINDS,
} OsKind_t;

#define OS_CHECK(condition, kind)    \
    do {                             \
        if (OS_RARELY(!(condition))) \
            ARCH_FAULT(kind);        \
    } while (0)

/* A task's `state`. It stays as it is until the task's own core makes the task ready. */
typedef enum {
    OS_READY,
    OS_STARTING,
    OS_ENDED,
    OS_SLEEPING,
    OS_ON_MUTEX,
    /* From here on, it has joined its `queue`. */
    OS_ON_SEMAPHORE,
    OS_ON_EVENT,
    OS_ON_CONDITION,
    OS_ON_SEND,
    OS_ON_RECEIVE,
    OS_ON_JOIN,
    OS_ON_UART,
    OS_ON_INPUT,
    OS_ON_DEVICE,
} OsState_t;

/* At the start of the core's bank. A field with no note is the core's own, with interrupts masked.
 */
typedef struct OsCore {
    Task_t *ready;
    Task_t *interrupted;         /* while the handler runs */
    uint32_t pins;               /* while above 0, no other task takes the core */
    OsTimer_t *timers;           /* soonest first */
    uintptr_t inbox;             /* atomic: tasks that other cores have woken, newest first */
    Task_t *arrivals;            /* taken from the inbox, oldest first */
    Task_t *stale;               /* the inheritance lock: tasks whose `inherited` has changed */
    uint32_t raised;             /* any core sets it: IRQ_SOFTWARE is pending */
    const OsRoutine_t *software; /* the handler of IRQ_SOFTWARE, while that is enabled */
    const OsRoutine_t *routine;  /* the one that is running */
    const OsRoutine_t *declared_software;
    Task_t handler;
    Task_t idle;
} OsCore_t;

/* The linker script's tables. */

typedef struct {
    void *data;
    const void *values;
    size_t data_bytes;
    void *zeros;
    size_t zero_bytes;
} OsImage_t;

typedef struct {
    OsImage_t image;
    const OsDeclaredTask_t *tasks, *tasks_end;
    char *tls;
    uint32_t *handler_stack, *end;
#if BOARD_STACK_GUARD_WORDS
    void *moat, *stacks;
#endif
} OsBank_t;

extern const OsBank_t os_banks[OS_CORES];
extern const OsDeclaredTask_t os_tasks_start[], os_tasks_end[];

enum { OS_BOOTING, OS_RUNNING, OS_ENDING };
extern uintptr_t os_phase;
extern Time_t os_start_time;

/* A handler that has a backlog works on it for this long, then lets other interrupts in. */
enum { OS_BATCH_CYCLES = 60 };

ARCH_INLINE bool os_in_handler(void)
{
    return os_self == &os_self->core->handler;
}

/* Whether this is start-up code or a fault hook, beside which nothing runs. */
ARCH_INLINE bool os_runs_alone(void)
{
    return os_in_handler() && ARCH_READ(os_phase) != OS_RUNNING;
}

bool os_has_passed(Time_t time);

/* For a call that waits until `time`. */
ARCH_INLINE void os_check_may_wait(bool unmasked, Time_t time)
{
    if (OS_RARELY(!unmasked) && time)
        OS_CHECK(os_has_passed(time), OS_WRONG_CONTEXT);
}

/* Masks interrupts for a call that waits until `time`. */
ARCH_INLINE uintptr_t os_mask_to_wait(Time_t time)
{
    uintptr_t saved = arch_mask();
    os_check_may_wait(arch_was_unmasked(saved), time);
    return saved;
}

/* Splits a masked section of a call that blocks: lets interrupts in, but no other task. The caller
 * holds no kernel lock. If it has joined a queue, it may be ready again afterwards. */
ARCH_INLINE void os_let_interrupts_in(void)
{
    OsCore_t *core = os_self->core;
    core->pins++;
    arch_unmask();
    arch_mask();
    core->pins--;
}

/* With interrupts masked. Returns the ticket to unlock with. */
ARCH_INLINE uintptr_t os_lock(OsLock_t *lock)
{
    uintptr_t ticket = arch_fetch_add(&lock->issued, 1);
    if (OS_RARELY(ARCH_READ(lock->serving) != ticket))
        arch_await(&lock->serving, ticket);
    arch_fence();
    return ticket;
}

ARCH_INLINE void os_unlock(OsLock_t *lock, uintptr_t ticket)
{
    arch_fence();
    ARCH_WRITE(lock->serving, ticket + 1);
}

#endif
