/* The processor as the kernel's C sees it in the model. This file shadows os/arch/riscv/port.h,
 * which says what each call means. Those that pass MODEL_SITE are points where cores interleave. */
#ifndef OS_ARCH_RISCV_PORT_H
#define OS_ARCH_RISCV_PORT_H

#include <arch/riscv/offsets.h>
#include <kernel/base.h>
#include <os_board.h>
#include <soc/map.h>
#include <string.h>

#define ARCH_INLINE static inline __attribute__((always_inline))
#define MODEL_SITE  __FILE__ ":" OS_TEXT_(__LINE__)

Task_t *port_self(void);
#define os_self port_self()

#define ARCH_MASKED   false
#define ARCH_UNMASKED true
uintptr_t port_mask(const char *site);
#define arch_mask()              port_mask(MODEL_SITE)
#define arch_unmask()            arch_restore(true)
#define arch_was_unmasked(saved) ((bool)(saved))
void arch_restore(uintptr_t saved);
bool arch_is_unmasked(void);

uintptr_t port_load(const void *place, size_t bytes, const char *site);
void port_store(void *place, size_t bytes, uintptr_t value, const char *site);
#define ARCH_READ(place) \
    ((__typeof__(place))port_load(&(place), sizeof(__typeof__(place)), MODEL_SITE))
#define ARCH_WRITE(place, value) \
    port_store(&(place), sizeof(__typeof__(place)), (uintptr_t)(value), MODEL_SITE)

/* The model is sequentially consistent. */
#define arch_fence() __asm__ volatile("" : : : "memory")

uintptr_t port_fetch_add(uintptr_t *word, uintptr_t operand, const char *site);
uintptr_t port_fetch_or(uintptr_t *word, uintptr_t operand, const char *site);
uintptr_t port_swap(uintptr_t *word, uintptr_t operand, const char *site);
uintptr_t port_reserve(uintptr_t *word, const char *site);
bool port_commit(uintptr_t *word, uintptr_t value, const char *site);
bool port_replace(uintptr_t *word, uintptr_t old, uintptr_t value, const char *site);
void port_await_unmasked(const uintptr_t *word, uintptr_t value, const uintptr_t *patience,
                         const char *site);
void port_await(const uintptr_t *word, uintptr_t value, bool equal, const char *site);
#define arch_fetch_add(word, operand)  port_fetch_add(word, operand, MODEL_SITE)
#define arch_fetch_or(word, operand)   port_fetch_or(word, operand, MODEL_SITE)
#define arch_swap(word, operand)       port_swap(word, operand, MODEL_SITE)
#define arch_reserve(word)             port_reserve(word, MODEL_SITE)
#define arch_commit(word, value)       port_commit(word, value, MODEL_SITE)
#define arch_replace(word, old, value) port_replace(word, old, value, MODEL_SITE)
#define arch_await(word, value)        port_await(word, value, true, MODEL_SITE)
#define arch_await_change(word, value) port_await(word, value, false, MODEL_SITE)
#define arch_await_unmasked(word, value, patience) \
    port_await_unmasked(word, value, patience, MODEL_SITE)

unsigned arch_core_index(void);
struct OsCore *arch_core_at(unsigned index);
unsigned arch_index_of(const struct OsCore *core);
void arch_set_tag(unsigned tag);
uint32_t arch_cycles(void);
Time_t arch_now(void);
void arch_set_alarm(Time_t when);

void port_signal(unsigned index, const char *site);
void port_clear_signal(const char *site);
#define arch_signal(core)       port_signal(arch_index_of(core), MODEL_SITE)
#define arch_clear_signal(core) port_clear_signal(MODEL_SITE)

Result_t arch_switch(Task_t *next);
__attribute__((noreturn)) void arch_abandon(void (*then)(Task_t *task));
void arch_prepare(Task_t *task, void *stack_top, void *tls);

__attribute__((noreturn)) void port_fault(unsigned kind, const char *site);
#define ARCH_FAULT(kind)        port_fault(kind, MODEL_SITE)
#define ARCH_TRAP(kind, detail) ((void)(detail), ARCH_FAULT(kind))

/* Only code that the linker drops uses these. */
uint32_t arch_now_low(void);
__attribute__((noreturn)) void arch_park(void);
#define ARCH_INTERRUPT_TRACE(task) ((task)->context[2])

/* The C library's own would hide their accesses from the model. */
#ifdef __SANITIZE_THREAD__
void *watched_memcpy(void *to, const void *from, size_t bytes);
void *watched_memset(void *to, int value, size_t bytes);
#define memcpy watched_memcpy
#define memset watched_memset
#endif

#endif
