/* UART input: the handler gives each byte to the first waiting reader, or else buffers it. */
#include <drv/uart.h>
#include <kernel/driver.h>

enum { CAPACITY = 256, BYTES_PER_INTERRUPT = 4 };

/* The queue's lock guards it all, and the UART's receive side. Readers wait only while it is empty.
 */
static struct {
    OsQueue_t readers;
    uint16_t count;
    uint8_t oldest; /* its index, which wraps with the ring */
    bool listening;
    uint8_t bytes[CAPACITY];
} input;

static void on_interrupt(void)
{
    uintptr_t ticket = os_driver_lock(&input.readers, ARCH_MASKED);
    OsWaiter_t *reader = os_board_console_can_read() ? os_driver_pop(&input.readers) : NULL;
    if (reader)
        *(uint8_t *)os_driver_request_of(reader) = os_board_console_read();
    for (int count = 0; !reader && !os_driver_first(&input.readers) && count < BYTES_PER_INTERRUPT;
         count++) {
        if (input.count == CAPACITY)
            os_board_console_listen(input.listening = false);
        if (!input.listening || !os_board_console_can_read())
            break;
        input.bytes[(input.oldest + input.count++) % CAPACITY] = os_board_console_read();
    }
    os_driver_unlock(&input.readers, ticket);
    if (reader)
        os_driver_wake_from_handler(reader);
}

static const OsCallback_t driver = OS_DRIVER_HANDLER(on_interrupt, "uart", IRQ_UART);

/* `attached` is false if the application has its own handler. */
ARCH_INLINE Result_t read_byte(uint8_t *byte, Time_t time, bool attached)
{
    uintptr_t saved = os_driver_begin(time);
    uintptr_t ticket = os_driver_lock(&input.readers, saved);
    if (attached && !input.listening && input.count <= CAPACITY / 2)
        os_board_console_listen(input.listening = true);
    if (input.count) {
        *byte = input.bytes[input.oldest++];
        input.count--;
    } else if (!os_driver_first(&input.readers) && os_board_console_can_read()) {
        *byte = os_board_console_read();
    } else {
        os_driver_set_request(byte);
        if (__builtin_constant_p(time) && time == FOREVER)
            return os_driver_wait_untimed(&input.readers, OS_ON_CONSOLE);
        return os_driver_wait(&input.readers, saved, time, OS_ON_CONSOLE);
    }
    os_driver_unlock(&input.readers, ticket);
    os_driver_end(saved);
    return SUCCESS;
}

uint8_t os_console_get(void)
{
    uint8_t byte;
    read_byte(&byte, FOREVER, os_driver_attach(&driver));
    // NOLINTNEXTLINE(clang-analyzer-core.uninitialized.UndefReturn): the handler has filled it
    return byte;
}

size_t uartReadUntil(void *buffer, size_t size, Time_t time)
{
    OS_CHECK(buffer || !size, OS_BAD_ARGUMENT);
    bool attached = os_driver_attach(&driver);
    size_t count = 0;
    while (count < size && read_byte((uint8_t *)buffer + count, count ? 0 : time, attached))
        count++;
    return count;
}
