/* The end of a run, by a fault or by `os_exit`. */
#ifndef OS_KERNEL_END_H
#define OS_KERNEL_END_H

#include <kernel/core.h>

/* The record from which the command line and debuggers make their report. The first core to set
 * `claimed` writes the rest, and any other that faults then parks. */
typedef struct OsFault {
    uintptr_t claimed;     /* atomic */
    OsContext_t registers; /* as they were at the exception */
    uintptr_t cause;       /* the processor's own code for the exception */
    uintptr_t detail; /* the address, the lock, the exit code, the late task or the OsAssertion_t */
    OsKind_t kind;
    OsCore_t *core;
    Task_t *task;                 /* to blame, which need not be the one that was running */
    const OsCallback_t *callback; /* that was running, if any */
} OsFault_t;
extern OsFault_t os_fault;

/* A failed `assert`, on the stack of its caller. */
typedef struct OsAssertion {
    const char *file;
    int line;
    const char *text;
} OsAssertion_t;

/* Who fed the watchdog last, and from where. No lock guards it: only reports read it. */
typedef struct OsFeeder {
    Task_t *task;
    const void *caller;
} OsFeeder_t;
extern OsFeeder_t os_feeder;

/* Ends the run. The port calls this from an exception, as the handler pseudo-task, once it has
 * claimed `os_fault` and filled in its registers, cause and detail. `task` was running. */
__attribute__((noreturn)) void os_end_begin(OsKind_t kind, Task_t *task);

/* The part of that from the fault hooks on. The port comes back here after a further exception. */
__attribute__((noreturn)) void os_end_finish(void);

/* Parks this core if another is ending the run, on a board that cannot stop it from outside. Called
 * in each IPI and while polling. */
ARCH_INLINE void os_end_park_core(void)
{
    if (!BOARD_STOPS_CORES && ARCH_READ(os_phase) == OS_ENDING && os_fault.core != os_self->core)
        arch_park();
}

#endif
