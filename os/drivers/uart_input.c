/* UART input: the handler gives each byte to the first waiting reader, or else buffers it. */
#include <drivers/uart_port.h>
#include <drv/uart.h>
#include <kernel/irq.h>
#include <kernel/queue.h>

enum { CAPACITY = 256, BYTES_PER_INTERRUPT = 4 };

/* The queue's lock guards it all, and the UART's receive side. Readers wait only while it is empty.
 */
static struct {
    OsQueue_t readers;
    uint32_t added, taken;
    bool listening;
    uint8_t bytes[CAPACITY];
} input;

static bool has_byte(void)
{
    return UART(LSR) & SOC_UART_LSR_READY;
}

static void on_interrupt(void)
{
    uintptr_t ticket = os_lock(&input.readers.lock, ARCH_MASKED);
    Task_t *reader = has_byte() ? os_queue_pop(&input.readers) : NULL;
    if (reader)
        *(uint8_t *)reader->buffer = UART(DATA);
    for (int count = 0; !reader && !input.readers.first && count < BYTES_PER_INTERRUPT; count++) {
        if (input.added - input.taken == CAPACITY)
            os_uart_listen(input.listening = false);
        if (!input.listening || !has_byte())
            break;
        input.bytes[input.added++ % CAPACITY] = UART(DATA);
    }
    os_unlock(&input.readers.lock, ticket);
    if (reader)
        os_wake(reader);
}

static const OsRoutine_t driver = {on_interrupt, "uart", 0, IRQ_UART, NULL};

/* `attached` is false if the application has its own handler. */
static Result_t read_byte(uint8_t *byte, Time_t time, bool attached)
{
    uintptr_t saved = os_mask_to_wait(time);
    uintptr_t ticket = os_lock(&input.readers.lock, saved);
    if (attached && !input.listening && input.added - input.taken <= CAPACITY / 2)
        os_uart_listen(input.listening = true);
    if (input.added != input.taken) {
        *byte = input.bytes[input.taken++ % CAPACITY];
    } else if (!input.readers.first && has_byte()) {
        *byte = UART(DATA);
    } else {
        os_self->buffer = byte;
        return os_wait(&input.readers, saved, time, OS_ON_UART);
    }
    os_unlock(&input.readers.lock, ticket);
    arch_restore(saved);
    return SUCCESS;
}

size_t uartReadUntil(void *buffer, size_t size, Time_t time)
{
    OS_CHECK(buffer || !size, OS_BAD_ARGUMENT);
    bool attached = os_attach_driver(&driver);
    size_t count = 0;
    while (count < size && read_byte((uint8_t *)buffer + count, count ? 0 : time, attached))
        count++;
    return count;
}
