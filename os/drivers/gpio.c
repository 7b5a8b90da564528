/* The input pins. A waiter's `key` is the edges that it waits for, as board.h writes them. */
#include <boards/board.h>
#include <drv/gpio.h>
#include <kernel/irq.h>
#include <kernel/queue.h>

static OsQueue_t waiters; /* its lock also guards the choice of edges */

static uint32_t edges_of(uint32_t mask, int edge)
{
    OS_CHECK(mask && edge >= EDGE_RISING && edge <= EDGE_ANY, OS_BAD_ARGUMENT);
    return (edge & EDGE_RISING ? mask : 0) | (edge & EDGE_FALLING ? mask << 16 : 0);
}

static void on_interrupt(void)
{
    Task_t *woken = NULL, **last = &woken, *task;
    uint32_t wanted = 0;
    uintptr_t ticket = os_lock(&waiters.lock, ARCH_MASKED);
    uint32_t seen = os_board_take_edges(UINT32_MAX);
    for (Task_t **link = &waiters.first; (task = *link);) {
        if (task->key & seen) {
            *link = task->next;
            *last = task;
            last = &task->next;
        } else {
            wanted |= task->key;
            link = &task->next;
        }
    }
    *last = NULL;
    os_board_select_edges(wanted);
    os_unlock(&waiters.lock, ticket);
    os_wake_all_and_leave(woken, arch_mask());
}

static const OsRoutine_t driver = {on_interrupt, "gpio", 0, IRQ_GPIO, NULL};

uint16_t readInputs(void)
{
    return os_board_inputs();
}

Result_t waitInputUntil(uint16_t mask, int edge, Time_t time)
{
    uint32_t edges = edges_of(mask, edge), wanted = 0;
    if (os_has_passed(time))
        return FAILURE;
    uintptr_t saved = os_mask_to_wait(time);
    bool attached = os_attach_driver(&driver);
    os_lock(&waiters.lock, saved);
    if (attached) {
        for (const Task_t *task = waiters.first; task; task = task->next)
            wanted |= task->key;
        os_board_take_edges(~wanted); /* these came before the call */
        os_board_select_edges(wanted | edges);
    }
    os_self->key = edges;
    return os_wait(&waiters, saved, time, OS_ON_INPUT);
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
