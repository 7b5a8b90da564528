/* A core's state, the kinds of fault and the checks of a caller's context. Every file of the kernel
 * starts from this one. docs/internals/kernel-internals.md has the map and the lock order.
 *
 * A core runs in one of two contexts: a task, or the handler pseudo-task, as which all interrupt
 * handlers and start-up code run, always with interrupts masked. `os_self` says which. A parameter
 * named `saved` is the state of interrupt masking that `arch_mask` returned to the caller. A core's
 * bank is the part of RAM that has its state, tasks and stacks; other cores can reach it too. */
#ifndef OS_KERNEL_CORE_H
#define OS_KERNEL_CORE_H

#include <arch/port.h>
#include <boards/board.h>
#include <kernel/task.h>

#define OS_RARELY(condition) __builtin_expect(!!(condition), 0)

/* Marks a public function whose name an application may have used: the application's own wins. So
 * the kernel never calls one itself. */
#define OS_API __attribute__((weak))

/* False in a file that leaves out most fast paths, and calls what it would inline. The build says
 * which those are: see os/cmake/library. */
#ifndef OS_FOR_SPEED
#define OS_FOR_SPEED true
#endif

/* Why a run ends. */
typedef enum {
    OS_WATCHDOG,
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

/* Ends the run with a fault of this kind unless the condition holds. Any context. */
#define OS_CHECK(condition, kind)    \
    do {                             \
        if (OS_RARELY(!(condition))) \
            ARCH_FAULT(kind);        \
    } while (0)

/* A task's `state`. Only the task's own core changes it, so a task that another core has woken
 * keeps its waiting state until its own core makes it ready. */
typedef enum {
    OS_READY,
    OS_STARTING, /* created, and not yet made ready by its core */
    OS_ENDED,
    OS_SLEEPING,
    OS_SUSPENDED,
    OS_ON_MUTEX,
    /* In the states from here on, the task has joined the wait queue in its `queue` field. */
    OS_ON_SEMAPHORE,
    OS_ON_EVENT,
    OS_ON_CONDITION,
    OS_ON_SEND,
    OS_ON_RECEIVE,
    OS_ON_JOIN,
    OS_ON_CONTROL, /* for another core to act on one of its tasks: see task_control.h */
    OS_ON_CONSOLE,
    OS_ON_INPUT,  /* for an edge on an input pin */
    OS_ON_DEVICE, /* for any other driver */
    /* In the states from here on, only the wait's own `os_wait_ops` touch its queue: request.h. */
    OS_ON_REQUEST, /* for any object that has no state of its own */
    OS_ON_FLAGS,
    OS_ON_POOL,
    OS_ON_BARRIER,
    OS_ON_ANY,
    OS_ON_TIMER, /* a soft timer's task, for its next call */
    /* Only the layers of os/compat have these. */
    OS_ON_PUT,          /* for room in a queue */
    OS_ON_GET,          /* for an item of a queue */
    OS_ON_COUNT,        /* for a semaphore */
    OS_ON_NOTIFICATION, /* for a value or flags of its own */
    OS_ON_STREAM_WRITE,
    OS_ON_STREAM_READ,
    OS_ON_READ_LOCK,
    OS_ON_WRITE_LOCK,
    OS_ON_SIGNAL, /* for a condition */
} OsState_t;

/* The priority of handlers and of the deferred-work task: above every task of the application. */
enum { OS_KERNEL_PRIORITY = OS_MAX_PRIORITY + 1 };

/* Fills a new stack, so that its use can be measured and a guard can be checked. */
#define OS_STACK_PAINT 0xA5A5A5A5

enum { OS_DEFERRED_STACK_WORDS = 56 };

/* A core's state, at the start of its bank. The brackets say what guards a field:
 *
 *   [core]       Only this core uses it, with interrupts masked.
 *   [published]  Only this core writes it. Other cores read it with no lock.
 *   [atomic]     Any core changes it, in one access.
 */
typedef struct OsCore {
    /* [core] The ready list, by effective priority. The head runs, and the idle task is last. */
    Task_t *ready;
    /* [core] ARCH_INTERRUPTED_TASK, once a run has ended. A port may keep it here all along. */
    Task_t *interrupted;
    /* [core] While above 0, preemption is disabled: an interrupt returns to the same task. */
    uint32_t preempt_count;
    /* [core] The running timers, by priority. */
    OsTimer_t *timers;
    /* [atomic] A Task_t *: the tasks that other cores have woken, newest first. See sched.h. */
    uintptr_t wake_list;
    /* [core] Tasks taken from `wake_list` and not yet made ready, oldest first. */
    Task_t *wake_backlog;
    /* [atomic] A Task_t *: the tasks with a priority update pending. See priority_update.c. */
    uintptr_t priority_updates;
    /* [atomic] Whether `raiseInterrupt` has made IRQ_SOFTWARE pending here. See irq.c. */
    uint32_t software_pending;
    /* [core] The application's handler of IRQ_SOFTWARE, or NULL while that is disabled. */
    const OsCallback_t *software_handler;
    /* [core] The handler or start-up function that is running, for reports. */
    const OsCallback_t *callback;
    /* Set at boot: what enabling IRQ_SOFTWARE puts back in `software_handler`. */
    const OsCallback_t *declared_software_handler;
    /* Set before a line is routed here: `os_irq_handle_external`. Through this pointer, a program
     * that uses no external interrupt links none of their code. */
    void (*handle_external)(struct OsCore *core);
    /* [core] The kernel lock that the running task waits for with interrupts unmasked. */
    OsLock_t *awaited_lock;
    /* [published] That lock, from when an interrupt pauses the wait until the task resumes it. */
    OsLock_t *paused_lock;
    /* [published] The task's ticket for that lock. */
    uintptr_t ticket;
    /* [core] Tasks taken from `priority_updates`, and left to the deferred-work task. */
    Task_t *deferred_updates;
    /* [published] Odd while this core follows pointers to other cores' tasks. See wait_graph.h. */
    uintptr_t graph_visits;
    /* [core] The waiters of the mutex that this core has open. See inherit.c. */
    Task_t *open_waiters;
    /* [published] The spinlock that this core waits for while it holds others, and the task that
     * holds them. Only deadlock detection reads these. */
    const struct OsSpinlock *awaited_spinlock;
    const Task_t *spinlock_waiter;
    /* [core] How far the walk through the timers has got: see timer.c. */
    OsTimer_t *passed, *soonest, *hint;
    /* [published] The priority of what the core runs, or is about to. See sched.h. */
    unsigned level;
    /* [core] The level may rise to anything below this with no more ado. At 0, it must be updated.
     */
    unsigned limit;
    /* [core] The least that the level may be: above 0 only under the scheduler lock. */
    unsigned floor;
    /* The handler pseudo-task, which is never scheduled. Handlers and start-up code run as it, and
     * so have a stack and an `errno` of their own. */
    Task_t handler;
    Task_t idle;
    /* The deferred-work task: see deferred.h. */
    Task_t deferred;
    uint32_t deferred_stack[OS_DEFERRED_STACK_WORDS];
} OsCore_t;

/* The linker script writes the following tables. */

/* How to set up one region of RAM at boot: copy `values` to `data`, and clear `zeros`. */
typedef struct {
    void *data;
    const void *values;
    size_t data_bytes;
    void *zeros;
    size_t zero_bytes;
} OsImage_t;

/* What lies in a core's bank. */
typedef struct {
    OsImage_t image;
    const OsDeclaredTask_t *tasks, *tasks_end;
    char *tls; /* blocks of thread-local data: the kernel's, then one for each declared task */
    uint32_t *handler_stack, *end; /* the handlers' stack is the rest of the bank */
#if BOARD_STACK_GUARD_WORDS
    void *guard, *stacks; /* the guard region below the stacks, for the board to protect */
#endif
} OsBank_t;

extern const OsBank_t os_banks[OS_CORES];
extern const OsDeclaredTask_t os_tasks_start[], os_tasks_end[];

/* Core 1 sets `os_start_time`, and then OS_RUNNING. The core that ends the run sets OS_ENDING. All
 * cores read both with no lock. OS_EXITING is while `exit` runs alone: see os/libs/exit.c. */
enum { OS_BOOTING, OS_RUNNING, OS_ENDING, OS_EXITING };
extern uintptr_t os_phase;
extern Time_t os_start_time;

/* A walk through the timers takes this many steps with interrupts masked. It leaves the rest to
 * further interrupts. */
#ifndef OS_BATCH_STEPS
#define OS_BATCH_STEPS 5
#endif

/* Likewise, a walk along a request queue goes on to no further waiter after this many cycles. */
enum { OS_BATCH_CYCLES = 60 };

ARCH_INLINE bool os_core_in_handler(void)
{
    return os_self == &os_self->core->handler;
}

/* Whether this is start-up code, a fault hook or a masked `exit`, beside which nothing runs. */
ARCH_INLINE bool os_core_runs_alone(void)
{
    return os_core_in_handler() && ARCH_READ(os_phase) != OS_RUNNING;
}

/* Any context. FOREVER never passes. */
bool os_time_has_passed(Time_t time);

/* Faults if a call that waits until `time` is made with interrupts masked, as in a handler. With a
 * time that has passed the call is only a try, which is allowed there. */
ARCH_INLINE void os_wait_check_context(bool unmasked, Time_t time)
{
    if (OS_RARELY(!unmasked) && time)
        OS_CHECK(os_time_has_passed(time), OS_WRONG_CONTEXT);
}

/* Masks interrupts for a call that waits until `time`, with that check. Returns `saved`. */
ARCH_INLINE uintptr_t os_wait_mask(Time_t time)
{
    uintptr_t saved = arch_mask();
    os_wait_check_context(arch_was_unmasked(saved), time);
    return saved;
}

/* Splits a long masked section in two: takes pending interrupts, with preemption disabled. For a
 * task that masked them itself and holds no kernel lock. If it has joined a wait queue, it may have
 * been woken by the time that this returns. */
void os_irq_open_window(void);

#endif
