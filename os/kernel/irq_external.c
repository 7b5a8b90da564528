/* External interrupts: those of devices. Each line has one handler, the application's or else a
 * driver's, and goes to one core. A program that uses no line links none of this.
 *
 * No lock guards these tables. Attaching and disabling each write, fence, and then read what the
 * other writes, so a line that is disabled during an attach ends up routed to no core. */
#include <boards/board.h>
#include <kernel/irq.h>

enum { LINES = IRQ_SOFTWARE };

static const OsCallback_t *handlers[LINES]; /* atomic */
static uint8_t driver_cores[LINES];         /* atomic: the core that last attached the driver */
static bool disabled[LINES];                /* atomic: by `disableInterrupt` */

void os_irq_handle_external(OsCore_t *core)
{
    int number = (int)os_board_index_of(core) + 1;
    int line = os_board_claim_irq(number);
    if (line < 0)
        return;
    const OsCallback_t *handler = ARCH_READ(handlers[line]);
    OS_CHECK(handler, OS_BAD_ARGUMENT); /* the application has routed the line by hand */
    os_irq_run_callback(core, handler);
    os_board_complete_irq(number, line);
}

/* At boot, on core 1. */
void os_irq_install_external(const OsCallback_t *handler)
{
    int line = handler->source;
    OS_CHECK(!handlers[line], OS_BAD_ARGUMENT);
    handlers[line] = handler;
    os_board_set_irq_vector(line, handler);
    os_board_core_at(handler->core - 1)->handle_external = os_irq_handle_external;
    os_board_route_irq(line, handler->core);
    os_board_enable_source(line);
}

bool os_irq_attach_driver(const OsCallback_t *driver)
{
    int line = driver->source, core = getCoreId();
    const OsCallback_t *present = ARCH_READ(handlers[line]);
    if (present && present != driver)
        return false;
    os_self->core->handle_external = os_irq_handle_external;
    ARCH_WRITE(handlers[line], driver);
    os_board_set_irq_vector(line, driver);
    ARCH_WRITE(driver_cores[line], core);
    arch_fence();
    if (!ARCH_READ(disabled[line])) {
        os_board_route_irq(line, core);
        arch_fence();
        if (ARCH_READ(disabled[line])) /* another core has disabled it meanwhile */
            os_board_route_irq(line, 0);
    }
    return true;
}

void os_irq_enable_external(int line, bool enabled)
{
    ARCH_WRITE(disabled[line], !enabled);
    arch_fence();
    const OsCallback_t *handler = ARCH_READ(handlers[line]);
    int core = handler && handler->core ? handler->core : ARCH_READ(driver_cores[line]);
    os_board_route_irq(line, enabled ? core : 0);
}
