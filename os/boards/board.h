/* The board port: all that the kernel and the portable drivers need from the machine around the
 * processor. docs/guides/porting.md says how to write one.
 *
 * This file is the contract. The calls on hot paths are inline, and come from the board's
 * board_inline.h, which is included at the end. The others are in its board.c. board_inline.h also
 * defines BOARD_CLOCK_HZ and BOARD_CONSOLE_BAUD.
 *
 * An `index` counts cores from 0. A `core` that is an int counts from 1, as applications do. */
#ifndef OS_BOARDS_BOARD_H
#define OS_BOARDS_BOARD_H

#include <arch/port.h>

/* Where each core's state lies. `os_board_index_of` may be given any pointer. */
ARCH_INLINE struct OsCore *os_board_core_at(unsigned index);
ARCH_INLINE unsigned os_board_index_of(const struct OsCore *core);

/* Nanoseconds since reset, the same on all cores and never early; and the low 32 bits of that. */
ARCH_INLINE Time_t os_board_now(void);
ARCH_INLINE uint32_t os_board_now_low(void);

/* Makes this core's timer interrupt pending from `when` on, which may be FOREVER, and not before.
 * Called with interrupts masked. */
ARCH_INLINE void os_board_set_alarm(Time_t when);

/* The inter-processor interrupt (IPI): one pending bit for each core, which only that core clears.
 * What was written before a send is seen after the clear. A core's IPI to itself must be pending by
 * the time that it next unmasks. */
ARCH_INLINE void os_board_send_ipi(const struct OsCore *core);
ARCH_INLINE void os_board_clear_ipi(const struct OsCore *core);

/* Follows each write to a word for which another core may be in `arch_await` or its kin. It is
 * empty unless such a core sleeps until an explicit event. */
ARCH_INLINE void os_board_notify_waiters(void);

/* Tells the bus how urgent this core's accesses are, from 0 to OS_KERNEL_PRIORITY. May be empty. */
ARCH_INLINE void os_board_set_bus_priority(unsigned priority);

/* At boot, on core 1, once shared RAM is set up: lets another core go on into `os_boot`. */
ARCH_INLINE void os_board_release_core(const struct OsCore *core);

/* At boot, on each core, once its own bank is set up. */
void os_board_start_core(int core);

/* The interrupt controller. A `line` is an IRQ_ number below IRQ_SOFTWARE, which the board maps to
 * its own sources. Routing sends a line to one core, or with core 0 to none. */
void os_board_route_irq(int line, int core);

/* Returns a line that is pending and routed to this core, or -1. Its handler runs between these
 * two calls. */
int os_board_claim_irq(int core);
void os_board_complete_irq(int core, int line);

/* With BOARD_HAS_FAST_IRQ the port runs handlers by itself, and the kernel only says which. The
 * doorbell interrupts a core once, and the port then runs its `software_handler` or, if that is
 * NULL, sets its `software_pending`. It may run a line's vector in place of `handle_external`. */
#if BOARD_HAS_FAST_IRQ
ARCH_INLINE void os_board_ring_doorbell(unsigned index);
ARCH_INLINE void os_board_set_irq_vector(int line, const OsCallback_t *handler);
#else
#define os_board_ring_doorbell(index)          ((void)0)
#define os_board_set_irq_vector(line, handler) ((void)0)
#endif

/* At boot, for a line that has a handler of the application's: makes the device raise it, if it is
 * one that the application has no call to set up. */
ARCH_INLINE void os_board_enable_source(int line);

/* The console. While it can write, it takes one byte from each core: no lock keeps them apart. */
ARCH_INLINE bool os_board_console_can_write(void);
ARCH_INLINE void os_board_console_write(char byte);
ARCH_INLINE bool os_board_console_can_read(void);
ARCH_INLINE uint8_t os_board_console_read(void);

/* Lets received bytes raise IRQ_UART, which also asks the other side to send. */
ARCH_INLINE void os_board_console_listen(bool on);

/* Returns once the last byte has been sent. */
ARCH_INLINE void os_board_console_drain(void);

/* Polled output over those, from drivers/console_output.c, for any context. The first sends the
 * byte only if there is room, and the second waits for room. */
bool os_console_try_put(char byte);
void os_console_put(char byte);

/* `uartReadUntil` for one byte with no timeout, which links no timers. */
uint8_t os_console_get(void);

/* Whether a fault is reported on the console even if no loader asks for that. */
#ifdef OS_FAULT_ON_UART
#define BOARD_PRINTS_FAULTS OS_FAULT_ON_UART
#else
#define BOARD_PRINTS_FAULTS 0
#endif

/* The LEDs. Changes are atomic against other cores. */
void os_board_set_leds(uint16_t mask, bool on);
void os_board_toggle_leds(uint16_t mask);
uint16_t os_board_leds(void);

/* The input pins. `edges` has a bit for each pin that rises, and 16 bits higher one for each that
 * falls. Selected edges raise IRQ_GPIO. Taking returns and clears those of `edges` that came. */
uint16_t os_board_inputs(void);
void os_board_select_edges(uint32_t edges);
uint32_t os_board_take_edges(uint32_t edges);

/* With BOARD_HAS_DMA, an engine that makes one copy at a time, at a bus priority that may change
 * meanwhile. It is given only what it `reaches`. Its status then has BOARD_DMA_DONE, which raises
 * IRQ_DMA until it is cleared, and after a bus error also BOARD_DMA_FAILED. */
#if BOARD_HAS_DMA
ARCH_INLINE bool os_board_dma_reaches(const void *to, const void *from, size_t bytes);
ARCH_INLINE void os_board_dma_set_priority(unsigned priority);
ARCH_INLINE void os_board_dma_aim(void *to, const void *from);
ARCH_INLINE void os_board_dma_start(size_t bytes);
ARCH_INLINE uint32_t os_board_dma_status(void);
ARCH_INLINE void os_board_dma_clear_status(void);
#else
#define os_board_dma_reaches(to, from, bytes) false
#define os_board_dma_set_priority(priority)   ((void)(priority))
#define os_board_dma_aim(to, from)            ((void)0)
#define os_board_dma_start(bytes)             ((void)(bytes))
#define os_board_dma_status()                 0
#define os_board_dma_clear_status()           ((void)0)
#define BOARD_DMA_DONE                        0
#define BOARD_DMA_FAILED                      0
#endif

/* The watchdog. Its period is in units of 1,024 ns. It faults the core for which it was last fed,
 * and feeding it for core 0 turns it off. */
void os_board_set_watchdog(uint32_t period);
void os_board_feed_watchdog(int core);

/* Only for a board without BOARD_STOPS_CORES. The first interrupts every core but `core`, and waits
 * a while for them to park. They ask the second whether to. Neither may depend on RAM. */
void os_board_stop_others(int core);
bool os_board_end_is_claimed(void);

/* The last step of a run: announces an exit code or a fault's record. */
__attribute__((noreturn)) void os_board_exit(int code);
__attribute__((noreturn)) void os_board_fault(const void *record);

#include <board_inline.h>

#endif
