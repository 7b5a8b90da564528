/* The devices' interrupt lines. A program that uses none links none of this. */
#include <boards/board.h>
#include <drivers/uart_port.h>
#include <kernel/irq.h>

static const OsRoutine_t *handlers[SOC_IRQ_LINES];
static uint8_t driver_cores[SOC_IRQ_LINES]; /* where each driver's line was last wanted */
static bool disabled[SOC_IRQ_LINES];

void os_line_interrupt(OsCore_t *core)
{
    int number = (int)arch_index_of(core) + 1;
    int line = os_board_claim_line(number);
    if (line < 0)
        return;
    const OsRoutine_t *handler = ARCH_READ(handlers[line]);
    OS_CHECK(handler, OS_BAD_ARGUMENT); /* the application has routed the line by hand */
    os_run_routine(core, handler);
    os_board_release_line(number, line);
}

void os_install_line_handler(const OsRoutine_t *handler)
{
    int line = handler->source;
    OS_CHECK(!handlers[line], OS_BAD_ARGUMENT);
    handlers[line] = handler;
    arch_core_at(handler->core - 1)->serve_line = os_line_interrupt;
    os_board_route_line(line, handler->core);
    if (line == IRQ_UART)
        os_uart_listen(true);
    if (line == IRQ_GPIO)
        os_board_select_edges(UINT32_MAX);
}

bool os_attach_driver(const OsRoutine_t *driver)
{
    int line = driver->source, core = getCoreId();
    const OsRoutine_t *present = ARCH_READ(handlers[line]);
    if (present && present != driver)
        return false;
    os_self->core->serve_line = os_line_interrupt;
    ARCH_WRITE(handlers[line], driver);
    ARCH_WRITE(driver_cores[line], core);
    arch_fence();
    if (!ARCH_READ(disabled[line])) {
        os_board_route_line(line, core);
        arch_fence();
        if (ARCH_READ(disabled[line])) /* another core has disabled it meanwhile */
            os_board_route_line(line, 0);
    }
    return true;
}

void os_enable_line(int line, bool enabled)
{
    ARCH_WRITE(disabled[line], !enabled);
    arch_fence();
    const OsRoutine_t *handler = ARCH_READ(handlers[line]);
    int core = handler && handler->core ? handler->core : ARCH_READ(driver_cores[line]);
    os_board_route_line(line, enabled ? core : 0);
}
