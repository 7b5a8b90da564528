/* `exit`, from any context, and `_exit`. An application may define either itself.
 *
 * A task with interrupts unmasked runs the exit's functions as itself, while all else goes on. Any
 * other task that then calls `exit` sleeps for good.
 *
 * A handler or a masked task cannot wait for a lock, nor for an exit that is under way. So it stops
 * the other cores and runs what is left alone, as start-up code runs: the console and the heap need
 * no lock then. Each function is marked as done before it starts, so none runs twice. */
#include <kernel/irq.h>
#include <kernel/optional.h>
#include <kernel/run.h>
#include <kernel/sched.h>
#include <libs/exit.h>
#include <stdlib.h>
#include <unistd.h>

#define WEAK __attribute__((weak))

/* How long a core may take to stop. One that spins for a lock of the caller's never does, and is
 * harmless. A board that cannot stop its cores is an emulator, whose host may be busy. */
#define STOP_TIMEOUT (BOARD_STOPS_CORES ? OS_MS(1) : OS_MS(1000))

extern void (*const __fini_array_start[])(void), (*const __fini_array_end[])(void);
WEAK void _fini(void);

static uintptr_t under_way;      /* atomic: an OsExit_t * */
static uintptr_t finalizers_run; /* atomic: those of .fini_array that have been started */

/* As a handler, this stops a core at a point where it holds no spinlock and no kernel lock. */
static const OsCallback_t stop = {.run = arch_park, .name = "exit"};

/* The request is repeated, since the other core may be disabling its software interrupt. */
static void stop_other_cores(void)
{
    uint32_t start = (uint32_t)os_board_now();
    for (unsigned index = 0; index < OS_CORES; index++) {
        OsCore_t *core = os_board_core_at(index);
        while (core != os_self->core && ARCH_READ(core->callback) != &stop) {
            ARCH_WRITE(core->software_handler, &stop);
            os_irq_raise_software(index);
            if ((uint32_t)os_board_now() - start > STOP_TIMEOUT)
                break;
        }
    }
}

/* Goes on as the handler pseudo-task, with the caller's stack, name and thread-local data. */
static void run_alone(OsExit_t *exiting)
{
    OsCore_t *core = os_self->core;
    if (!arch_compare_and_swap(&exiting->alone, 0, (uintptr_t)core)) {
        ARCH_WRITE(core->callback, &stop);
        arch_park();
    }
    stop_other_cores();
    core->handler.stack = os_self->stack;
    core->handler.stack_limit = os_self->stack_limit;
    core->handler.name = os_self->name;
    os_self = &core->handler;
    arch_compare_and_swap(&os_phase, OS_RUNNING, OS_EXITING);
}

/* `sleepUntil(FOREVER)` would link the code for timed sleeps. */
static void sleep_for_good(void)
{
    arch_mask();
    os_sched_remove(os_self->core, os_self);
    os_self->state = OS_SLEEPING;
    os_sched_block();
}

void os_exit_claim(OsExit_t *own, int status)
{
    if (ARCH_READ(os_phase) == OS_ENDING) /* a fault hook */
        _exit(status);
    *own = (OsExit_t){.task = os_self};
    arch_compare_and_swap(&under_way, 0, (uintptr_t)own);
    OsExit_t *exiting = (OsExit_t *)ARCH_READ(under_way);
    if (arch_is_unmasked()) {
        if (exiting->task != os_self)
            sleep_for_good();
    } else if (!os_core_runs_alone()) {
        run_alone(exiting);
    }
}
OS_OPTIONAL(exit_claim, os_exit_claim);

/* A function may register another, which is then the next to run. The claim is linked with the
 * calls that register functions; an entry of .fini_array has no way to ask for it. */
static __attribute__((noinline, noreturn)) void run_functions(int status)
{
    OsExit_t own;
    if (OS_IS_LINKED(exit_claim))
        os_optional_exit_claim(&own, status);
    if (OS_IS_LINKED(task_end))
        os_optional_task_end();
    for (;;) {
        while (OS_IS_LINKED(at_exit) && os_optional_at_exit(status)) {
        }
        size_t count = __fini_array_end - __fini_array_start;
        size_t done = arch_fetch_add(&finalizers_run, 1);
        if (done < count)
            __fini_array_start[count - 1 - done]();
        else if (done == count && _fini)
            _fini();
        else
            _exit(status);
    }
}

/* With nothing to run, it takes next to no stack. */
WEAK void exit(int status)
{
    if (OS_IS_LINKED(exit_claim) || __fini_array_end - __fini_array_start || _fini)
        run_functions(status);
    _exit(status);
}

WEAK void _exit(int status)
{
    os_exit(status);
}
