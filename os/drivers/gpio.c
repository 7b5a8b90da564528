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

/* With the queue locked: selects the edges that the waiters wait for, and `more`. */
static void select_awaited(uint32_t more)
{
    uint32_t awaited = 0;
    OS_DRIVER_FOR_EACH(waiter, &waiters)
    awaited |= os_driver_bits_of(waiter);
    os_board_take_edges(~awaited); /* no one was waiting when these came */
    os_board_select_edges(awaited | more);
}

/* A wait that times out is followed by one for no edges, which deselects the caller's. That one
 * is a try, since `abortWait` may have ended the first before `time`. */
Result_t waitInputUntil(uint16_t mask, int edge, Time_t time)
{
    uint32_t edges = edges_of(mask, edge);
    if (os_driver_time_has_passed(time))
        return FAILURE;
    OS_CHECK(arch_is_unmasked(), OS_WRONG_CONTEXT);
    for (;; edges = 0, time = 0) {
        uintptr_t saved = arch_mask();
        bool attached = os_driver_attach(&driver);
        os_driver_lock(&waiters, saved);
        if (attached)
            select_awaited(edges);
        os_driver_set_bits(edges);
        Result_t result = os_driver_wait(&waiters, saved, time, OS_ON_INPUT);
        if (result || !edges)
            return result;
    }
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
