/* What every header shares: times, results, and where an object is stored.
 *
 * Each call says where it may be used:
 *   Anywhere.  In a task, a handler or start-up code, with interrupts masked or not.
 *   Tasks.     Only in a task; elsewhere it is a `wrong context` fault.
 *   Blocks.    Only in a task with interrupts unmasked, even if it would not have to wait. Given a
 *              time that has passed, a `...Until` call is a try, and does not count as blocking.
 */
#ifndef OS_KERNEL_BASE_H
#define OS_KERNEL_BASE_H

#include <soc/settings.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Nanoseconds since reset. */
typedef uint64_t Time_t;

/* A time that never comes. */
#define FOREVER UINT64_MAX

#define OS_US(n) ((Time_t)(1000ULL * (n)))
#define OS_MS(n) ((Time_t)(1000000ULL * (n)))

/* FAILURE only ever means "not now" or "not in time". Misuse is a fault. */
typedef enum { FAILURE = 0, SUCCESS = 1 } Result_t;

#define OS_MIN_PRIORITY 1
#define OS_MAX_PRIORITY 253

/* Puts one object in the RAM bank of a core: `OS_ON_CORE(2) static int x = 1;`. */
#define OS_ON_CORE(core) OS_SECTION_(".os_bank." OS_TEXT_(core) "." OS_TEXT_(__COUNTER__))

/* The same for an object with no initialiser, which then takes no ROM. */
#define OS_ZEROED_ON_CORE(core) \
    OS_SECTION_(".bss.os_bank." OS_TEXT_(core) "." OS_TEXT_(__COUNTER__))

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
#define OS_REQUIRE_ _Static_assert
#define OS_ZERO_    = {0}
#endif

#define OS_QUOTE_(text)      #text
#define OS_TEXT_(text)       OS_QUOTE_(text)
#define OS_SECTION_(name)    __attribute__((section(name)))
#define OS_IN_IPC_(name)     OS_SECTION_(".os_ipc." #name)
#define OS_ZEROED_IPC_(name) OS_SECTION_(".bss.os_ipc." #name)

/* A row of a table that the linker gathers, in the order of the source. */
#if __has_attribute(no_reorder)
#define OS_ROW_(table) __attribute__((section(table), used, aligned(4), no_reorder))
#else
#define OS_ROW_(table) __attribute__((section(table), used, aligned(4)))
#endif

#define OS_REQUIRE_CORE_(core, what)                    \
    OS_REQUIRE_((core) >= 1 && (core) <= OS_CORES, what \
                " is on core " OS_TEXT_(core) ", but the chip has cores 1 to " OS_TEXT_(OS_CORES))

typedef struct OsTask Task_t;

/* A ticket lock. */
typedef struct OsLock {
    uintptr_t issued;
    uintptr_t serving;
} OsLock_t;

/* Tasks that wait, by rank and then by arrival. The lock also guards the object around it. */
typedef struct OsQueue {
    OsLock_t lock;
    Task_t *first;
} OsQueue_t;

/* A handler, start-up code or a fault hook. */
typedef struct OsRoutine {
    void (*run)(void);
    const char *name;
    uint8_t core;
    uint8_t source;
    void (*install)(const struct OsRoutine *handler); /* at boot, for the application's handlers */
} OsRoutine_t;

#define OS_ROUTINE_(table, function, name, core, source, install)                         \
    static void function(void);                                                           \
    OS_ROW_(table)                                                                        \
    static const OsRoutine_t os_row_##function = {function, name, core, source, install}; \
    static void function(void)

#endif
