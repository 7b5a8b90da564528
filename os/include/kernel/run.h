/* The start and the end of a run. */
#ifndef OS_KERNEL_RUN_H
#define OS_KERNEL_RUN_H

#include <kernel/base.h>

/* `OS_STARTUP(name) { ... }` runs once on core 1, after C++ constructors and before any task on any
 * core, with interrupts masked. It may do what a handler may, and use `printf` and `malloc`. */
#define OS_STARTUP(name) OS_ROUTINE_(".os_startups", startup_##name, #name, 1, 0, NULL)

/* `OS_FAULT_HOOK(name) { ... }` runs on the faulting core, to make outputs safe. No task or handler
 * runs beside it or after it. It has 2 KiB of stack, and should take no lock: the holder may have
 * been stopped. */
#define OS_FAULT_HOOK(name) OS_ROUTINE_(".os_hooks", hook_##name, #name, 0, 0, NULL)

OS_BEGIN_C_

/* Stops all cores, and ends the run once the console has drained. Anywhere. */
__attribute__((noreturn)) void os_exit(int code);

/* Notes where the caller is, for reports and traces. The text is not copied. Anywhere. */
void traceMark(const char *text);

OS_END_C_

#endif
