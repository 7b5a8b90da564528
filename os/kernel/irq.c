/* Handlers, the software interrupt that cores share with the kernel, and critical sections. */
#include <boards/board.h>
#include <drivers/uart_port.h>
#include <kernel/end.h>
#include <kernel/inherit.h>
#include <kernel/irq.h>
#include <kernel/sched.h>

static const OsRoutine_t *handlers[SOC_IRQ_LINES];
static uint8_t driver_cores[SOC_IRQ_LINES]; /* where each driver's line was last wanted */
static bool disabled[SOC_IRQ_LINES];

void os_install_handlers(void)
{
    for (const OsRoutine_t *handler = os_handlers_start; handler < os_handlers_end; handler++) {
        OsCore_t *core = arch_core_at(handler->core - 1);
        int source = handler->source;
        const OsRoutine_t **place =
            source == IRQ_SOFTWARE ? &core->declared_software : &handlers[source];
        if (*place) {
            os_self->core->routine = handler;
            ARCH_FAULT(OS_BAD_ARGUMENT);
        }
        *place = handler;
        if (source == IRQ_SOFTWARE)
            core->software = handler;
        else
            os_board_route_line(source, handler->core);
        if (source == IRQ_UART)
            os_uart_listen(true);
        if (source == IRQ_GPIO)
            os_board_select_edges(UINT32_MAX);
    }
}

bool os_attach_driver(const OsRoutine_t *driver)
{
    int line = driver->source, core = getCoreId();
    const OsRoutine_t *present = ARCH_READ(handlers[line]);
    if (present && present != driver)
        return false;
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

/* For the work that comes after woken tasks. */
ARCH_INLINE void signal_if_more(const OsCore_t *core)
{
    if (OS_RARELY(ARCH_READ(core->stale)) || (OS_RARELY(ARCH_READ(core->raised)) && core->software))
        arch_signal(arch_core_index());
}

static __attribute__((noinline)) void serve_stale(OsCore_t *core)
{
    os_refresh(core);
    signal_if_more(core);
}

/* One kind of work for each interrupt, which keeps the masked time short. The signal is cleared
 * before anything is looked at, so new work is seen or interrupts again. */
void os_software_interrupt(OsCore_t *core)
{
    arch_clear_signal();
    os_park_if_ending();
    if ((uintptr_t)core->arrivals | ARCH_READ(core->inbox)) {
        signal_if_more(core); /* first, so that the rest is a tail call */
        os_admit(core);
        return;
    }
    if (OS_RARELY(ARCH_READ(core->stale))) {
        serve_stale(core);
        return;
    }
    const OsRoutine_t *handler = core->software;
    if (handler && ARCH_READ(core->raised)) {
        ARCH_WRITE(core->raised, false);
        arch_fence();
        os_run_routine(core, handler);
    }
}

void raiseInterrupt(int core)
{
    unsigned index = (unsigned)core - 1;
    OS_CHECK(index < OS_CORES, OS_BAD_ARGUMENT);
    /* Masked, or a preemption between the two writes would hold the interrupt back. */
    uintptr_t saved = arch_mask();
    arch_fence();
    ARCH_WRITE(arch_core_at(index)->raised, true);
    arch_signal(index);
    arch_restore(saved);
}

static void set_enabled(int source, bool enabled)
{
    OS_CHECK((unsigned)source <= IRQ_SOFTWARE, OS_BAD_ARGUMENT);
    uintptr_t saved = arch_mask();
    if (source == IRQ_SOFTWARE) {
        OsCore_t *core = os_self->core;
        core->software = enabled ? core->declared_software : NULL;
        if (core->software && ARCH_READ(core->raised))
            arch_signal(arch_core_index());
    } else {
        ARCH_WRITE(disabled[source], !enabled);
        arch_fence();
        const OsRoutine_t *handler = ARCH_READ(handlers[source]);
        int core = handler && handler->core ? handler->core : ARCH_READ(driver_cores[source]);
        os_board_route_line(source, enabled ? core : 0);
    }
    arch_restore(saved);
}

void enableInterrupt(int source)
{
    set_enabled(source, true);
}

void disableInterrupt(int source)
{
    set_enabled(source, false);
}

uint32_t enterCritical(void)
{
    return arch_was_unmasked(arch_mask());
}

void exitCritical(uint32_t saved)
{
    if (!saved)
        return;
    OS_CHECK(!os_self->spinlocks && !os_in_handler(), OS_WRONG_CONTEXT);
    arch_unmask();
}
