/* The board as the kernel's C sees it in the model. This file shadows os/boards/board.h, which
 * says what each call means. port.c has the bodies. */
#ifndef OS_BOARDS_BOARD_H
#define OS_BOARDS_BOARD_H

#include <arch/port.h>

#define BOARD_CLOCK_HZ 1000000000000 /* so that a time slice may be as short as 1 */

struct OsCore *port_core_at(unsigned index);
unsigned port_index_of(const struct OsCore *core);
Time_t port_now(void);
void port_set_alarm(Time_t when);
void port_send_ipi(unsigned index, const char *site);
void port_clear_ipi(const char *site);
void port_notify_waiters(void);
void port_set_bus_priority(unsigned priority);

#define os_board_core_at(index)             port_core_at(index)
#define os_board_index_of(core)             port_index_of(core)
#define os_board_now()                      port_now()
#define os_board_set_alarm(when)            port_set_alarm(when)
#define os_board_send_ipi(core)             port_send_ipi(port_index_of(core), MODEL_SITE)
#define os_board_clear_ipi(core)            port_clear_ipi(MODEL_SITE)
#define os_board_notify_waiters()           port_notify_waiters()
#define os_board_set_bus_priority(priority) port_set_bus_priority(priority)

/* The model's IPI brings IRQ_SOFTWARE too. */
#undef BOARD_HAS_FAST_IRQ
#define BOARD_HAS_FAST_IRQ                     0
#define os_board_ring_doorbell(index)          ((void)0)
#define os_board_set_irq_vector(line, handler) ((void)0)

/* Only code that the linker drops uses these. */
uint32_t os_board_now_low(void);
void os_board_route_irq(int line, int core);
int os_board_claim_irq(int core);
void os_board_complete_irq(int core, int line);
void os_board_enable_source(int line);

#endif
