/* The end of a run, by a fault or by `os_exit`. */
#ifndef OS_KERNEL_END_H
#define OS_KERNEL_END_H

#include <kernel/core.h>

/* The command line and debuggers make their report from this. */
typedef struct OsFault {
    uintptr_t claimed;       /* atomic */
    uintptr_t registers[32]; /* with the pc in place of x0 */
    uintptr_t cause;
    uintptr_t detail; /* the address, the lock, the exit code, the late task or the OsAssertion_t */
    OsKind_t kind;
    OsCore_t *core;
    Task_t *task;               /* to blame, which need not be the one that was running */
    const OsRoutine_t *routine; /* that was running, if any */
} OsFault_t;
extern OsFault_t os_fault;

typedef struct OsAssertion {
    const char *file;
    int line;
    const char *text;
} OsAssertion_t;

/* Who fed the watchdog last, and from where. */
typedef struct OsFeeder {
    Task_t *task;
    const void *caller;
} OsFeeder_t;
extern OsFeeder_t os_feeder;

/* `task` was running. From the exception vector, as the handler. */
__attribute__((noreturn)) void os_end(OsKind_t kind, Task_t *task);

/* The part of it from the hooks on. A further exception comes back here. */
__attribute__((noreturn)) void os_end_finish(void);

/* On a board that cannot stop a core from outside, cores stop themselves here. */
ARCH_INLINE void os_park_if_ending(void)
{
    if (!BOARD_STOPS_CORES && ARCH_READ(os_phase) == OS_ENDING && os_fault.core != os_self->core)
        arch_park();
}

#endif
