/* Times, results, priorities, and where an object is stored.
 *
 * Each call states its context. To call it in another is a `wrong context` fault.
 *
 * - "Anywhere" is in a task, a handler or start-up code, with interrupts masked or not.
 * - "A task" excludes handlers and start-up code, but interrupts may be masked.
 * - A call that may block needs a task with interrupts unmasked, even if it would not have to wait.
 * - A try is an `...Until` call with a time that has passed, such as 0, or a `...For` call with a
 *   duration of 0. It returns at once, so it is allowed in more contexts. */
#ifndef OS_KERNEL_BASE_H
#define OS_KERNEL_BASE_H

#include <soc/settings.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* A time in nanoseconds since reset, or a duration in nanoseconds. */
typedef uint64_t Time_t;

/* A time that never comes: a wait until then has no timeout. */
#define FOREVER UINT64_MAX

/* A duration of `n` microseconds, in 64 bits. */
#define OS_US(n) ((Time_t)(1000ULL * (n)))

/* A duration of `n` milliseconds, in 64 bits. */
#define OS_MS(n) ((Time_t)(1000000ULL * (n)))

/* The result of a call that can time out. `FAILURE` only ever means "not now" or "not in time":
 * misuse is a fault. */
typedef enum { FAILURE = 0, SUCCESS = 1 } Result_t;

/* The range of a task's priority. The higher number wins. */
#define OS_MIN_PRIORITY 1
#define OS_MAX_PRIORITY 253

/* The smallest stack that a task may be given, in 32-bit words. */
#define OS_MIN_STACK_WORDS 32

/* Puts one object in the RAM bank of `core`, a literal or a macro for one:
 * `OS_ON_CORE(2) static int x = 1;`. Its initial value takes its size in ROM. */
#define OS_ON_CORE(core) OS_SECTION_(".os_bank." OS_TEXT_(core) OS_UNIQUE_)

/* Puts one object with no initialiser in the RAM bank of `core`:
 * `OS_ZEROED_ON_CORE(2) static int x[99];`. It starts as zeros, and takes no ROM. */
#define OS_ZEROED_ON_CORE(core) OS_SECTION_(".bss.os_bank." OS_TEXT_(core) OS_UNIQUE_)

/* Names that end in an underscore, and the fields of the kernel's objects, are the kernel's own. */

#ifdef __cplusplus
#define OS_BEGIN_C_ extern "C" {
#define OS_END_C_   }
#define OS_C_       extern "C"
#define OS_REQUIRE_ static_assert
#define OS_ZERO_    = {}
#else
#define OS_BEGIN_C_
#define OS_END_C_
#define OS_C_
#define OS_REQUIRE_ __extension__ _Static_assert
#define OS_ZERO_    = {0}
#endif

#define OS_QUOTE_(text)      #text
#define OS_TEXT_(text)       OS_QUOTE_(text)
#define OS_SECTION_(name)    __attribute__((section(name)))
#define OS_IN_IPC_(name)     OS_SECTION_(".os_ipc." #name)
#define OS_ZEROED_IPC_(name) OS_SECTION_(".bss.os_ipc." #name)

/* Ends the name of one object's section. The line is there because link-time optimisation refuses a
 * constant and a variable of two files in sections of one name. */
#define OS_UNIQUE_ "." OS_TEXT_(__COUNTER__) "." OS_TEXT_(__LINE__)

/* A row of a table that the linker gathers, in the order of the source. */
#if __has_attribute(no_reorder)
#define OS_ROW_(table) __attribute__((section(table), used, aligned(4), no_reorder))
#else
#define OS_ROW_(table) __attribute__((section(table), used, aligned(4)))
#endif

#define OS_REQUIRE_CORE_(core, what)                    \
    OS_REQUIRE_((core) >= 1 && (core) <= OS_CORES, what \
                " is on core " OS_TEXT_(core) ", but the chip has cores 1 to " OS_TEXT_(OS_CORES))

/* A task. `OS_TASK` defines one itself; `createTask` takes one from its caller. */
typedef struct OsTask Task_t;

/* A kernel lock: a ticket lock, which is free while the two are equal. See os/kernel/lock.h. */
typedef struct OsLock {
    uintptr_t issued;  /* atomic: the next ticket to hand out */
    uintptr_t serving; /* atomic: the ticket that has the lock */
} OsLock_t;

/* A wait queue. Its lock also guards the object around it. See os/kernel/queue.h. */
typedef struct OsQueue {
    OsLock_t lock;
    Task_t *first; /* the waiters, by effective priority and then by arrival */
} OsQueue_t;

/* A named function that the kernel calls outside any task: an interrupt handler, a start-up
 * function or a fault hook. */
typedef struct OsCallback {
    void (*run)(void);
    const char *name;
    uint8_t core;                                      /* from 1, or 0 if it has no fixed core */
    uint8_t source;                                    /* a handler's IRQ_ number */
    void (*install)(const struct OsCallback *handler); /* at boot, for the application's handlers */
} OsCallback_t;

/* Begins the definition of `function`, and puts its OsCallback_t in a table. */
#define OS_CALLBACK_(table, function, name, core, source, install)                         \
    static void function(void);                                                            \
    OS_ROW_(table)                                                                         \
    static const OsCallback_t os_row_##function = {function, name, core, source, install}; \
    static void function(void)

#endif
