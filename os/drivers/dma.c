/* The DMA engine. A waiter's `buffer` is its Copy_t.
 *
 * The handler gives the engine one piece after another, each from the first waiter. So no copy
 * waits for a task to be scheduled, and each piece has its task's priority of that moment. */
#include <boards/board.h>
#include <drv/dma.h>
#include <kernel/irq.h>
#include <kernel/queue.h>
#include <string.h>

/* What is left to do. */
typedef struct {
    char *to;
    const char *from;
    size_t bytes;
} Copy_t;

static OsQueue_t waiters; /* its lock also guards the engine, their copies, and these two */
static Task_t *served;    /* the waiter whose piece is under way */
static unsigned tag;

static size_t piece_of(const Copy_t *copy)
{
    return copy->bytes < OS_DMA_PIECE_BYTES ? copy->bytes : OS_DMA_PIECE_BYTES;
}

static void serve(Task_t *task)
{
    const Copy_t *copy = task->buffer;
    served = task;
    *SOC_DMA(TAG) = tag = task->rank;
    *SOC_DMA(SOURCE) = (uintptr_t)copy->from;
    *SOC_DMA(TARGET) = (uintptr_t)copy->to;
    *SOC_DMA(START) = piece_of(copy);
}

/* Returns the task to wake, if the piece was its last or failed. */
static Task_t *end_piece(bool failed)
{
    Copy_t *copy = served->buffer;
    size_t done = failed ? 0 : piece_of(copy);
    *copy = (Copy_t){copy->to + done, copy->from + done, copy->bytes - done};
    if (copy->bytes && !failed)
        return NULL;
    os_list_remove(&waiters.first, served);
    return served;
}

static void on_interrupt(void)
{
    Task_t *finished = NULL;
    uintptr_t ticket = os_lock(&waiters.lock, ARCH_MASKED);
    uint32_t status = *SOC_DMA(STATUS);
    if (status & SOC_DMA_STATUS_DONE) { /* or else the line has moved, and another core was first */
        *SOC_DMA(STATUS) = 0;
        finished = served ? end_piece(status & SOC_DMA_STATUS_FAILED) : NULL;
        served = NULL;
        if (waiters.first) {
            os_board_route_line(IRQ_DMA, (int)arch_index_of(waiters.first->core) + 1);
            serve(waiters.first);
        }
    }
    os_unlock(&waiters.lock, ticket);
    if (finished)
        os_wake_and_leave(finished, arch_mask());
}

static const OsRoutine_t driver = {on_interrupt, "dma", 0, IRQ_DMA, NULL};

/* Leaves in `copy` what the engine could not do. */
static void copy_by_engine(Copy_t *copy)
{
    uintptr_t saved = arch_mask();
    uintptr_t ticket = os_lock(&waiters.lock, saved);
    if (!os_attach_driver(&driver)) {
        os_unlock(&waiters.lock, ticket);
        arch_restore(saved);
        return;
    }
    os_self->buffer = copy;
    if (!served)
        serve(os_self);
    else if (os_self->rank > tag) /* the piece in its way inherits its priority */
        *SOC_DMA(TAG) = tag = os_self->rank;
    os_wait(&waiters, saved, FOREVER, OS_ON_DEVICE);
}

void dmaCopy(void *to, const void *from, size_t bytes)
{
    uintptr_t distance = (uintptr_t)to - (uintptr_t)from;
    OS_CHECK(arch_is_unmasked(), OS_WRONG_CONTEXT);
    OS_CHECK(distance >= bytes && -distance >= bytes, OS_BAD_ARGUMENT);
    Copy_t copy = {to, from, bytes};
    if (BOARD_HAS_DMA && bytes)
        copy_by_engine(&copy);
    /* After a bus error this either succeeds, from ROM, or faults at the very address. */
    if (copy.bytes)
        memcpy(copy.to, copy.from, copy.bytes);
}
