/* Optional calls: how code that is always linked calls a feature without linking it.
 *
 * The feature defines a pointer to its function with OS_OPTIONAL, and names it with OS_LINK in a
 * function that its users call. The linker script then gives `os_optional_NAME` that pointer's
 * address or, if nothing uses the feature, the address 0. Each name has an entry in that script. */
#ifndef OS_KERNEL_OPTIONAL_H
#define OS_KERNEL_OPTIONAL_H

#include <arch/port.h>

/* Destroys the running task's `thread_local` objects. */
extern void (*const os_optional_task_end)(void) __attribute__((weak));

/* Removes the kernel's pointers to the running task, and ends it: see create.c. */
extern void (*const os_optional_forget_task)(void) __attribute__((weak));

/* Updates the priority of a task that waits for a mutex: see inherit.c. */
struct OsMutex;
extern bool (*const os_optional_update_waiter)(Task_t *task, struct OsMutex *mutex)
    __attribute__((weak));

/* Whether a task with a timeout is to keep its priority: see there too. */
extern bool (*const os_optional_keeps_priority)(Task_t *task, unsigned priority)
    __attribute__((weak));

/* The cycles that the cores need at boot to set their periodic tasks' timers. */
extern uint32_t (*const os_optional_periodic_lead)(void) __attribute__((weak));

/* Runs the newest function that is registered for `exit`. Returns false if there is none. */
extern bool (*const os_optional_at_exit)(int status) __attribute__((weak));

/* Decides which caller of `exit` runs its functions: `os_exit_claim`. */
struct OsExit;
extern void (*const os_optional_exit_claim)(struct OsExit *own, int status) __attribute__((weak));

/* Runs the handler of SIGABRT, if there is one. */
extern void (*const os_optional_abort_signal)(void) __attribute__((weak));

/* A `malloc` that runs the function of `std::set_new_handler` for as long as it finds no room. */
extern void *(*const os_optional_new_handler)(size_t bytes) __attribute__((weak));

/* The console's input stream, and its lock: see os/libs/streams.c. */
extern struct __file *const os_optional_console_input __attribute__((weak));
extern bool (*const os_optional_input_lock)(const struct __file *stream) __attribute__((weak));

#define OS_IS_LINKED(name) (&os_optional_##name != NULL)

#define OS_OPTIONAL(name, ...)                                                            \
    __typeof__(os_optional_##name) os_pointer_##name OS_SECTION_(".os_optional." #name) = \
        __VA_ARGS__

#define OS_LINK(name)                                            \
    do {                                                         \
        extern __typeof__(os_optional_##name) os_pointer_##name; \
        ARCH_KEEP(os_pointer_##name);                            \
    } while (0)

/* Replaceable functions: for a feature that cannot be allowed even a test of a pointer.
 *
 * The plain function is weak, and has a second name, `os_plain_NAME`. A feature defines its own in
 * a library that only its users link, and calls the plain one by that name: see control_hooks.c. */
#define OS_REPLACEABLE(name)                      \
    __typeof__(name)(name) __attribute__((weak)); \
    __typeof__(name) os_plain_##name __attribute__((alias(#name)))

#define OS_REPLACES(name) __typeof__(name) os_plain_##name

#endif
