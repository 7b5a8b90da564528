/* The input pins. A waiter's bits are the edges that it waits for, as board.h writes them. */
#include <drv/gpio.h>
#include <kernel/driver.h>

static OsQueue_t waiters; /* its lock also guards the choice of edges */

static uint32_t edges_of(uint32_t mask, int edge)
{
    OS_CHECK(mask && edge >= EDGE_RISING && edge <= EDGE_ANY, OS_BAD_ARGUMENT);
    return (edge & EDGE_RISING ? mask : 0) | (edge & EDGE_FALLING ? mask << 16 : 0);
}

static void on_interrupt(void)
{
    OsWaiters_t woken = {0};
    uintptr_t ticket = os_driver_lock(&waiters, ARCH_MASKED);
    uint32_t seen = os_board_take_edges(UINT32_MAX);
    os_board_select_edges(OS_DRIVER_TAKE_MATCHING(&waiters, seen, woken));
    os_driver_unlock(&waiters, ticket);
    os_driver_wake_all(woken);
}

static const OsCallback_t driver = OS_DRIVER_HANDLER(on_interrupt, "gpio", IRQ_GPIO);

uint16_t readInputs(void)
{
    return os_board_inputs();
}

Result_t waitInputUntil(uint16_t mask, int edge, Time_t time)
{
    uint32_t edges = edges_of(mask, edge), wanted = 0;
    if (os_driver_time_has_passed(time))
        return FAILURE;
    uintptr_t saved = os_driver_begin(time);
    bool attached = os_driver_attach(&driver);
    os_driver_lock(&waiters, saved);
    if (attached) {
        OS_DRIVER_FOR_EACH(waiter, &waiters)
        wanted |= os_driver_bits_of(waiter);
        os_board_take_edges(~wanted); /* these came before the call */
        os_board_select_edges(wanted | edges);
    }
    os_driver_set_bits(edges);
    return os_driver_wait(&waiters, saved, time, OS_ON_INPUT);
}

void selectInputEdges(uint16_t rising, uint16_t falling)
{
    os_board_select_edges(rising | (uint32_t)falling << 16);
}

uint16_t takeInputEdges(int edge)
{
    uint32_t edges = os_board_take_edges(edges_of(UINT16_MAX, edge));
    return edges | edges >> 16;
}
