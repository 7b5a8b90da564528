/* The processor port: all that the kernel's C needs from a processor.
 *
 * This file is the contract. The board's os_board.h names the header that implements it, and that
 * header is included at the end. It also defines these, which cannot be functions:
 *
 *   os_self                     The running Task_t, or the core's handler pseudo-task.
 *   ARCH_MASKED, ARCH_UNMASKED  Stand for a result of `arch_mask`, but cannot be restored.
 *   ARCH_KEEP(object)           Makes the linker keep a global object with the caller, at no cost.
 *   ARCH_READ(place)            One load of memory that another core may write without a lock.
 *   ARCH_WRITE(place, value)    One store to such memory. Neither implies a fence.
 *   ARCH_SHARED_LOCAL(type, name, count)
 *                               Declares a local array that other cores reach by pointers.
 *   ARCH_TASK_LOCAL(type, name) Declares a variable of which each task has one, all zeros at first.
 *   ARCH_LOCAL_OF(task, name)   The address of a task's. Any core may use it.
 *   ARCH_PEEK(place)            ARCH_READ of RAM that may have been freed, which must not fault.
 *   ARCH_WAS_INTERRUPTED(task)  A word of a running task that each interrupt makes non-zero.
 *   ARCH_WAS_PREEMPTED(task)    Whether an interrupt has stopped a task that is not running.
 *   ARCH_INTERRUPTED_TASK(core) In an interrupt: the task that it interrupted. NULL during boot.
 *   ARCH_FAULT(kind)            Ends the run by an exception, which records where. `kind` is a
 *                               constant OsKind_t.
 *   ARCH_TRAP(kind, detail)     The same, with a word for `os_fault.detail`.
 */
#ifndef OS_ARCH_PORT_H
#define OS_ARCH_PORT_H

#include <kernel/base.h>
#include <os_board.h>

#define ARCH_INLINE static inline __attribute__((always_inline))

/* Interrupt masking, on the caller's core. `arch_mask` returns the state before, which is opaque,
 * and which the kernel calls `saved` everywhere. */
ARCH_INLINE uintptr_t arch_mask(void);
ARCH_INLINE void arch_restore(uintptr_t saved);
ARCH_INLINE void arch_unmask(void);
ARCH_INLINE bool arch_was_unmasked(uintptr_t saved);
ARCH_INLINE bool arch_is_unmasked(void);

/* Whether this core would take an interrupt if it unmasked. */
ARCH_INLINE bool arch_interrupt_is_pending(void);

/* Orders all earlier accesses, to devices too, before all later ones. */
ARCH_INLINE void arch_fence(void);

/* Atomic and sequentially consistent. Each returns the old value. */
ARCH_INLINE uintptr_t arch_fetch_add(uintptr_t *word, uintptr_t operand);
ARCH_INLINE uintptr_t arch_fetch_or(uintptr_t *word, uintptr_t operand);
ARCH_INLINE uintptr_t arch_fetch_xor(uintptr_t *word, uintptr_t operand);
ARCH_INLINE uintptr_t arch_swap(uintptr_t *word, uintptr_t operand);

/* The load acquires, and the store releases. The store fails if the word was written, or an
 * interrupt came, since the load, and may fail for no reason. */
ARCH_INLINE uintptr_t arch_load_reserved(uintptr_t *word);
ARCH_INLINE bool arch_store_conditional(uintptr_t *word, uintptr_t value);

/* Stores `value` if the word holds `old`, and fails only if it does not. */
ARCH_INLINE bool arch_compare_and_swap(uintptr_t *word, uintptr_t old, uintptr_t value);

/* Wait, with interrupts masked, until a word holds a value, or no longer holds it. They keep off
 * the bus if the processor can. Whoever writes such a word then calls `os_board_notify_waiters`. */
ARCH_INLINE void arch_await(uintptr_t *word, uintptr_t value);
ARCH_INLINE void arch_await_change(uintptr_t *word, uintptr_t value);

/* Like `arch_await_change`, but interrupts are unmasked meanwhile, and it also ends once a handler
 * has cleared the word at `keep_waiting`. Interrupts are masked before and after. */
ARCH_INLINE void arch_await_unmasked(uintptr_t *word, uintptr_t value,
                                     const uintptr_t *keep_waiting);

/* Sleeps, with interrupts masked, until this core's timer interrupt is pending. */
void arch_await_alarm(void);

/* The caller's core, counted from 0. */
ARCH_INLINE unsigned arch_core_index(void);

/* A count of this core's clock cycles, which wraps. */
ARCH_INLINE uint32_t arch_cycles(void);

/* Sets up a task's saved context, so that it starts in `os_task_main`. With no `stack_top` it is
 * an idle task, which sleeps between interrupts. */
void arch_prepare_task(Task_t *task, void *stack_top, void *tls);

/* The next three change the saved context of a task of this core that is not running. */

/* For one that has called `arch_switch`, or has yet to start: when it is next resumed, it first
 * calls `os_control_pause`. */
void arch_divert_to_pause(Task_t *task);

/* For any: it goes on in `os_control_end`, on an empty stack unless it `keeps_frames`. */
void arch_divert_to_end(Task_t *task, bool keeps_frames);

/* For any: it has a `wrong context` fault, which reports place where it was. */
void arch_divert_to_fault(Task_t *task);

/* Saves the running task's context and runs `next`. Called with interrupts masked. Returns SUCCESS,
 * unmasked, when the caller is next resumed. */
Result_t arch_switch(Task_t *next);

/* Drops the running task's context, calls `then(task)` as the handler pseudo-task, and runs the
 * first ready task. Called with interrupts masked. */
__attribute__((noreturn)) void arch_exit_task(void (*then)(Task_t *task));

/* At boot: calls `then()` as the pseudo-task `handler`, on its stack. */
__attribute__((noreturn)) void arch_run_as(Task_t *handler, void (*then)(void));

/* At the end of boot: enables interrupts, and runs the core's first task. */
__attribute__((noreturn)) void arch_start(Task_t *first);

/* Stops this core for good. Unless BOARD_STOPS_CORES, it tells the board so. */
__attribute__((noreturn)) void arch_park(void);

/* While a run ends: 0 at the first call, then 1, and so on. The count is not kept in RAM. */
ARCH_INLINE size_t arch_next_end_step(void);

/* Where a fault struck: at depth 0 its program counter, at depth 1 the return address. */
ARCH_INLINE uintptr_t arch_code_address(const OsContext_t *context, int depth);

#include BOARD_ARCH_PORT

#endif
