/* boards/board.h for the chip of this project, over its system control and GPIO registers. */
#include <boards/board.h>
#include <soc/map.h>

void os_board_start_core(int core)
{
    (void)core; /* reset leaves every device as the kernel wants it */
}

void os_board_route_irq(int line, int core)
{
    SOC_SYSCTL(IRQ_ROUTE)[line] = core;
}

int os_board_claim_irq(int core)
{
    uint32_t active = SOC_SYSCTL(IRQ_ACTIVE)[core - 1];
    for (int line = 0; active; line++, active >>= 1) {
        if (active & 1)
            return line;
    }
    return -1;
}

void os_board_complete_irq(int core, int line)
{
    (void)core; /* lines are plain levels */
    (void)line;
}

void os_board_set_leds(uint16_t mask, bool on)
{
    *(on ? SOC_GPIO(SET) : SOC_GPIO(CLEAR)) = mask;
}

void os_board_toggle_leds(uint16_t mask)
{
    *SOC_GPIO(TOGGLE) = mask;
}

uint16_t os_board_leds(void)
{
    return *SOC_GPIO(LEDS);
}

uint16_t os_board_inputs(void)
{
    return *SOC_GPIO(INPUTS);
}

void os_board_select_edges(uint32_t edges)
{
    *SOC_GPIO(RISE_ENABLE) = edges & 0xFFFF;
    *SOC_GPIO(FALL_ENABLE) = edges >> 16;
}

uint32_t os_board_take_edges(uint32_t edges)
{
    edges &= *SOC_GPIO(ROSE) | *SOC_GPIO(FELL) << 16;
    *SOC_GPIO(ROSE) = edges & 0xFFFF;
    *SOC_GPIO(FELL) = edges >> 16;
    return edges;
}

void os_board_set_watchdog(uint32_t period)
{
    *SOC_SYSCTL(WATCHDOG_PERIOD) = period;
}

void os_board_feed_watchdog(int core)
{
    *SOC_SYSCTL(WATCHDOG_FEED) = core;
}

void os_board_exit(int code)
{
    *SOC_SYSCTL(EXIT) = code;
    arch_park();
}

void os_board_fault(const void *record)
{
    *SOC_SYSCTL(FAULT) = (uintptr_t)record;
    arch_park();
}
