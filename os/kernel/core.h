/* A core's state and its checks: what every file of the kernel starts from. */
#ifndef OS_KERNEL_CORE_H
#define OS_KERNEL_CORE_H

#include <arch/riscv/port.h>
#include <kernel/task.h>

#define OS_RARELY(condition) __builtin_expect(!!(condition), 0)

/* A kernel that is built for size leaves out the short cuts, and calls what it would inline. */
#ifdef __OPTIMIZE_SIZE__
#define OS_FOR_SPEED false
#define OS_FLATTEN
#define OS_UNROLL
#else
#define OS_FOR_SPEED true
#define OS_FLATTEN   __attribute__((flatten))
#define OS_UNROLL    _Pragma("GCC unroll 16")
#endif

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

enum { OS_CLERK_STACK_WORDS = 64 };

/* At the start of the core's bank. A field with no note is the core's own, with interrupts masked.
 */
typedef struct OsCore {
    Task_t *ready;
    Task_t *interrupted;         /* while the handler runs */
    uint32_t pins;               /* while above 0, no other task takes the core */
    OsTimer_t *timers;           /* soonest first */
    uintptr_t inbox;             /* atomic: tasks that other cores have woken, newest first */
    Task_t *arrivals;            /* taken from the inbox, oldest first */
    uintptr_t stale;             /* atomic: tasks whose `inherited` another core has changed */
    uint32_t raised;             /* any core sets it: IRQ_SOFTWARE is pending */
    const OsRoutine_t *software; /* the handler of IRQ_SOFTWARE, while that is enabled */
    const OsRoutine_t *routine;  /* the one that is running */
    const OsRoutine_t *declared_software;
    void (*serve_line)(struct OsCore *core); /* set before a line is routed here */
    OsLock_t *awaited;                       /* while the running task waits for it, unmasked */
    OsLock_t *aside;  /* any core reads it: that lock, from an interrupt until the task is back */
    uintptr_t ticket; /* any core reads it: the task's place there */
    Task_t *outdated; /* taken from `stale`, and left to the clerk */
    const struct OsSpinlock *spinning; /* any core reads it: wanted by one that holds others */
    const Task_t *spinner;             /* any core reads it: that one */
    Task_t handler;
    Task_t idle;
    Task_t clerk;
    uint32_t clerk_stack[OS_CLERK_STACK_WORDS];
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

#endif
