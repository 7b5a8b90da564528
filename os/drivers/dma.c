/* Copies by the board's DMA engine. A waiter's request is its Copy_t.
 *
 * The handler gives the engine one piece after another, each from the first waiter. So no copy
 * waits for a task to be scheduled, and each piece has its task's priority of that moment. */
#include <drv/dma.h>
#include <kernel/driver.h>
#include <string.h>

/* What is left of a copy. */
typedef struct {
    char *to;
    const char *from;
    size_t bytes;
} Copy_t;

static OsQueue_t waiters;  /* its lock also guards the engine, their copies, and these two */
static OsWaiter_t *served; /* the waiter whose piece is under way */
static unsigned tag;       /* the bus priority of that piece */

static size_t piece_of(const Copy_t *copy)
{
    return copy->bytes < OS_DMA_PIECE_BYTES ? copy->bytes : OS_DMA_PIECE_BYTES;
}

static void serve(OsWaiter_t *task)
{
    const Copy_t *copy = os_driver_request_of(task);
    served = task;
    os_board_dma_set_priority(tag = os_driver_priority_of(task));
    os_board_dma_aim(copy->to, copy->from);
    os_board_dma_start(piece_of(copy));
}

/* Returns the task to wake, if the piece was its last or failed. */
static OsWaiter_t *end_piece(bool failed)
{
    Copy_t *copy = os_driver_request_of(served);
    size_t done = failed ? 0 : piece_of(copy);
    *copy = (Copy_t){copy->to + done, copy->from + done, copy->bytes - done};
    if (copy->bytes && !failed)
        return NULL;
    os_driver_remove(&waiters, served);
    return served;
}

static void on_interrupt(void)
{
    OsWaiter_t *finished = NULL;
    uintptr_t ticket = os_driver_lock(&waiters, ARCH_MASKED);
    uint32_t status = os_board_dma_status();
    if (status & BOARD_DMA_DONE) { /* or else the line has moved, and another core was first */
        os_board_dma_clear_status();
        finished = served ? end_piece(status & BOARD_DMA_FAILED) : NULL;
        served = NULL;
        if (os_driver_first(&waiters)) {
            os_board_route_irq(IRQ_DMA, os_driver_core_of(os_driver_first(&waiters)));
            serve(os_driver_first(&waiters));
        }
    }
    os_driver_unlock(&waiters, ticket);
    if (finished)
        os_driver_wake(finished);
}

static const OsCallback_t driver = OS_DRIVER_HANDLER(on_interrupt, "dma", IRQ_DMA);

/* Leaves in `copy` what the engine could not do. */
static void copy_by_engine(Copy_t *copy)
{
    uintptr_t saved = arch_mask();
    uintptr_t ticket = os_driver_lock(&waiters, saved);
    if (!os_driver_attach(&driver)) {
        os_driver_unlock(&waiters, ticket);
        os_driver_end(saved);
        return;
    }
    os_driver_set_request(copy);
    if (!served)
        serve(os_driver_self());
    else if (os_driver_priority_of(os_driver_self()) >
             tag) /* the piece in its way inherits its priority */
        os_board_dma_set_priority(tag = os_driver_priority_of(os_driver_self()));
    os_driver_wait(&waiters, saved, FOREVER, OS_ON_DEVICE);
}

bool os_driver_must_finish(const OsWaiter_t *task)
{
    return os_driver_waits_in(&waiters, task);
}

void dmaCopy(void *to, const void *from, size_t bytes)
{
    uintptr_t distance = (uintptr_t)to - (uintptr_t)from;
    OS_CHECK(arch_is_unmasked(), OS_WRONG_CONTEXT);
    OS_CHECK(distance >= bytes && -distance >= bytes, OS_BAD_ARGUMENT);
    Copy_t copy = {to, from, bytes};
    if (BOARD_HAS_DMA && bytes && os_board_dma_reaches(to, from, bytes))
        copy_by_engine(&copy);
    /* After a bus error this either succeeds, from ROM, or faults at the very address. */
    if (copy.bytes)
        memcpy(copy.to, copy.from, copy.bytes);
}
