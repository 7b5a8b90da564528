/* The end of a run, by a fault or by `os_exit`. */
#ifndef OS_KERNEL_END_H
#define OS_KERNEL_END_H

#include <kernel/core.h>

/* The record from which the command line and debuggers make their report. The core that ends the
 * run writes all of it, whatever it held. */
typedef struct OsFault {
    uintptr_t claimed;     /* the record's own address, to tell a reader that it is written */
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

/* For a variable with an initial value that hooks depend on, such as the console's stream. It gets
 * that value again before each hook. */
#define OS_RESTORED_FOR_HOOKS OS_SECTION_(".data.os_restored")

/* The port calls this from an exception, once it has claimed the end of the run and filled in the
 * record's registers, cause and detail. `task` was running. It returns unless the run has exited.
 */
void os_end_begin(OsKind_t kind, Task_t *task);

/* The port then calls this again and again: whenever it has returned, and after any exception. Each
 * call gets interrupts masked, an empty stack and the kernel's thread-local data. */
void os_end_take_step(void);

/* Parks this core if another is ending the run, on a board that cannot stop it from outside. Called
 * in each IPI and while polling. The phase is quick to read, and the board cannot be wrong. */
ARCH_INLINE void os_end_park_core(void)
{
    if (!BOARD_STOPS_CORES && ARCH_READ(os_phase) == OS_ENDING && os_board_end_is_claimed())
        arch_park();
}

#endif
