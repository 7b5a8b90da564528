/* The start and the end of a run. */
#ifndef OS_KERNEL_RUN_H
#define OS_KERNEL_RUN_H

#include <kernel/base.h>

/* `OS_STARTUP(name) { ... }` defines start-up code. It runs once on core 1, with interrupts masked,
 * after C++ constructors and before any task on any core. It may do what a handler may, and use
 * `printf` and `malloc`. `name` appears in reports and traces. */
#define OS_STARTUP(name) OS_CALLBACK_(".os_startups", startup_##name, #name, 1, 0, NULL)

/* `OS_FAULT_HOOK(name) { ... }` defines code that runs after a fault, on the faulting core, to make
 * outputs safe. No task or handler runs beside it or after it. It has 2 KiB of stack, and should
 * take no lock, since the holder may have been stopped. It runs once, however damaged RAM is.
 * `name` tells several hooks apart. */
#define OS_FAULT_HOOK(name) OS_CALLBACK_(".os_hooks", hook_##name, #name, 0, 0, NULL)

OS_BEGIN_C_

/* Stops all cores, and ends the run with the exit status `code` once the console has drained. It
 * does not return. The C library's `exit` does the same, after the `atexit` functions.
 *
 * Context: anywhere. Never blocks. */
__attribute__((__noreturn__)) void os_exit(int code);

/* Labels the caller's present place with `text`, for fault reports and traces. The text is not
 * copied.
 *
 * Context: anywhere. Never blocks. */
void traceMark(const char *text);

OS_END_C_

#endif
