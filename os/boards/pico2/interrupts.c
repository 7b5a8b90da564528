/* The kernel's lines over Hazard3's interrupt controller (3.8.6.1).
 *
 * A core can only write its own enables. So `routes` says where each line goes, and a doorbell
 * makes the other core follow it (3.1.6). A core that still has a source which is no longer its own
 * finds that out in the claim. All pins share one source, and have enables for each core (9.5). */
#include <boards/pico2/pico2.h>
#include <drivers/rp2350/pins.h>
#include <kernel/interrupt.h>

typedef struct {
    uint8_t source;
    uint32_t pins; /* of RP_IRQ_PINS */
} Line_t;

#define LINE(line, type, unit, pins) [line] = {RP_IRQ_##type(unit), pins},
static const Line_t lines[] = {[IRQ_UART] = {RP_IRQ_UART(0), 0},
                               [IRQ_GPIO] = {RP_IRQ_PINS, PICO2_INPUT_PINS},
                               [IRQ_DMA] = {RP_IRQ_DMA, 0},
                               PICO2_EACH_LINE(LINE)};
enum { LINES = sizeof lines / sizeof *lines };

static uint8_t routes[LINES]; /* atomic: the core, or 0 */

/* The low half of the operand chooses 16 sources, and the high half has their bits (3.8.6.1.1). */
static void set_enabled(unsigned source, bool enabled)
{
    uint32_t operand = 0x10000U << source % 16 | source / 16;
    if (enabled)
        __asm__ volatile("csrs " OS_TEXT_(RP_CSR_MEIEA) ", %0" : : "r"(operand) : "memory");
    else
        __asm__ volatile("csrc " OS_TEXT_(RP_CSR_MEIEA) ", %0" : : "r"(operand) : "memory");
}

/* With interrupts masked, on `core`. */
static void follow_route(int line, int core)
{
    if (lines[line].source < RP_IRQS && lines[line].source != RP_IRQ_PINS)
        set_enabled(lines[line].source, ARCH_READ(routes[line]) == core);
}

void os_board_start_interrupts(void)
{
    for (unsigned window = 0; window * 16 < RP_IRQS; window++)
        CSR_WRITE(RP_CSR_MEIEA, window);
    CSR_WRITE(RP_CSR_MEICONTEXT, RP_MEICONTEXT_NOIRQ);
    RP(RP_DOORBELL_IN_CLR) = RP_DOORBELLS;
    set_enabled(RP_IRQ_DOORBELL, true);
    set_enabled(RP_IRQ_PINS, true);
    set_enabled(RP_IRQ_ALARM(arch_core_index()), true);
}

void os_board_route_irq(int line, int core)
{
    if (line >= LINES || ARCH_READ(routes[line]) == core)
        return;
    uintptr_t saved = arch_mask();
    int own = (int)arch_core_index() + 1;
    if (lines[line].source == RP_IRQ_PINS) {
        os_pins_route(lines[line].pins, core, &routes[line]);
    } else {
        ARCH_WRITE(routes[line], core);
        arch_fence();
        follow_route(line, own);
        if (core && core != own)
            RP(RP_DOORBELL_OUT_SET) = 1;
    }
    arch_restore(saved);
}

int os_board_claim_irq(int core)
{
    /* Taking the interrupt has raised the level that the next one must exceed, and only `mret`
     * would lower it (3.8.6.1.5). The kernel may leave by a switch instead, and never nests
     * handlers. */
    CSR_WRITE(RP_CSR_MEICONTEXT, RP_MEICONTEXT_NOIRQ);
    uint32_t next = CSR_READ(RP_CSR_MEINEXT), source = next / 4;
    if (next & RP_MEINEXT_NOIRQ)
        return -1;
    if (source == RP_IRQ_ALARM(core - 1U)) {
        os_watchdog_handle_alarm(core);
        return -1;
    }
    if (source == RP_IRQ_DOORBELL) {
        RP(RP_DOORBELL_IN_CLR) = RP_DOORBELLS;
        arch_fence();
    }
    uint32_t pins = source == RP_IRQ_PINS ? os_pins_pending(core) : 0;
    for (int line = 0; line < LINES; line++) {
        bool matches =
            source == RP_IRQ_PINS ? lines[line].pins & pins : lines[line].source == source;
        if (matches && ARCH_READ(routes[line]) == core)
            return line;
        if (matches || source == RP_IRQ_DOORBELL)
            follow_route(line, core);
    }
    return -1;
}

void os_board_complete_irq(int core, int line)
{
    (void)core; /* sources are plain levels */
    (void)line;
}
