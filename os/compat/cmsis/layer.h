/* What all of the CMSIS-RTOS2 layer shares: its settings, the caller's context, and ticks.
 *
 * object.h has the objects, wait.h how threads wait for them, and thread.h the threads. */
#ifndef OS_COMPAT_CMSIS_LAYER_H
#define OS_COMPAT_CMSIS_LAYER_H

#include <cmsis_os2.h>
#include <cmsis_os2_sizes.h>
#include <kernel/core.h>

/* An application may define these. They have the names and the defaults that RTX gives them. */
#ifndef OS_TICK_FREQ
#define OS_TICK_FREQ 1000
#endif
#ifndef OS_ROBIN_ENABLE
#define OS_ROBIN_ENABLE 1
#endif
#ifndef OS_ROBIN_TIMEOUT
#define OS_ROBIN_TIMEOUT 5
#endif
#ifndef OS_STACK_SIZE
#define OS_STACK_SIZE 3072
#endif
#ifndef OS_TIMER_THREAD_PRIO
#define OS_TIMER_THREAD_PRIO 40
#endif
#ifndef OS_TIMER_THREAD_STACK_SIZE
#define OS_TIMER_THREAD_STACK_SIZE 512
#endif

_Static_assert(OS_TICK_FREQ >= 1 && OS_TICK_FREQ <= 1000000,
               "OS_TICK_FREQ must be from 1 to 1000000");
_Static_assert(!OS_ROBIN_ENABLE || OS_ROBIN_TIMEOUT >= 1, "OS_ROBIN_TIMEOUT must be 1 or more");
_Static_assert(OS_TIMER_THREAD_PRIO >= OS_MIN_PRIORITY && OS_TIMER_THREAD_PRIO <= OS_MAX_PRIORITY,
               "OS_TIMER_THREAD_PRIO must be from 1 to 253");
#if OS_SAFETY_FEATURES
#error "OS_SAFETY_FEATURES is not supported: see docs/guides/cmsis-rtos2.md"
#endif

#define OS_CMSIS_TICK_NS ((uint32_t)((OS_MS(1000) + OS_TICK_FREQ / 2) / OS_TICK_FREQ))

/* A call of the layer runs on its caller's stack, where RTX has a stack of its own. So a stack that
 * the layer provides has this much more than was asked for, besides its thread-local data. */
enum { OS_CMSIS_SPARE_STACK_BYTES = 256 };

/* Whether the caller has the rights of an ISR. Start-up code, and so a constructor, counts as a
 * thread that cannot wait. */
ARCH_INLINE bool os_cmsis_in_interrupt(void)
{
    return OS_RARELY(!arch_is_unmasked()) && !os_core_runs_alone();
}

ARCH_INLINE bool os_cmsis_can_wait(void)
{
    return arch_is_unmasked() && !os_self->core->preempt_count;
}

/* No tick interrupts. Tick n begins at n * OS_CMSIS_TICK_NS. */

/* The tick of a time. */
uint64_t os_cmsis_tick_of(Time_t time);

/* When the tick begins that is this many after the present one. */
Time_t os_cmsis_after(uint32_t ticks);

/* When a wait with this timeout ends: at 0 for a try. */
ARCH_INLINE Time_t os_cmsis_deadline(uint32_t timeout)
{
    return !timeout ? 0 : timeout == osWaitForever ? FOREVER : os_cmsis_after(timeout);
}

/* Blocks until `osKernelStart`. */
void os_cmsis_await_start(void);
bool os_cmsis_has_started(void);

/* From the FreeRTOS layer, in a program that has both: see its layer.h and with_cmsis.c. */
void os_freertos_start_with_cmsis(void) __attribute__((weak));
void os_freertos_slice_time(void) __attribute__((weak));
void os_freertos_unlist_self(void) __attribute__((weak));

/* The task that has called `osKernelInitialize`, until `osKernelStart`. */
extern Task_t *os_cmsis_starter;

/* Undoes the caller's `osKernelLock` or `osKernelSuspend`, if any. */
void os_cmsis_unlock_core(void);

/* Memory from the heap, or NULL. With the scheduler locked, a heap in use is NULL too. */
void *os_cmsis_allocate(uint64_t bytes);

/* The start of a block that is to be freed. */
typedef struct OsCmsisRetired {
    struct OsCmsisRetired *next;
    Task_t *task;    /* that must end first, or NULL */
    uint32_t *stack; /* that task's, if its Task_t is not in the block */
} OsCmsisRetired_t;

/* Lists a block for the next `os_cmsis_collect` or `os_cmsis_allocate` to free. Any context. */
void os_cmsis_retire(OsCmsisRetired_t *block);
void os_cmsis_collect(void);

#endif
