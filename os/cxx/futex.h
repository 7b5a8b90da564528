/* Sleeping until a word changes, for C++'s atomic waits. Addresses share a few wait queues, so a
 * sleeper can wake for another's sake, and must test its condition again. */
#ifndef OS_CXX_FUTEX_H
#define OS_CXX_FUTEX_H

#include <kernel/base.h>

OS_BEGIN_C_

/* The number of wakes so far. Read it before the condition is tested. */
uint32_t os_futex_wakes(const volatile void *address);

/* In a task: sleeps, unless there has been a wake since `wakes` was read. */
void os_futex_wait(const volatile void *address, uint32_t wakes);

/* Wakes all who sleep on the address. Any context. */
void os_futex_wake(const volatile void *address);

OS_END_C_

#endif
