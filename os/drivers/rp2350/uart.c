/* The RP2350's second UART, a PL011 (12.1). The handler moves bytes between its FIFOs and two
 * rings.
 *
 * A receiver may wait for ever, so `endTask` must be able to end it. It therefore holds no mutex.
 */
#include <dev/uart.h>
#include <drivers/rp2350/device.h>
#include <soc/uart_registers.h>

enum { FIFO_BYTES = 32, BYTES_PER_LOCK = 16, LONGEST_FRAME_BITS = 12 };

/* What a waiter waits for. */
enum { RECEIVED = 1, ROOM = 2 };

typedef struct {
    uint16_t oldest, count;
} Ring_t;

/* The device's lock guards it, and the rings' bytes. */
typedef struct {
    Ring_t received, unsent;
    uint32_t baud;
    unsigned errors;
} State_t;

struct OsUart {
    OsDevice_t device;
    Lock_var_t *mutex; /* keeps a sender's bytes together */
    State_t *state;
    uint8_t *received, *unsent;
    uint16_t capacity; /* of each ring: a power of two */
    uint8_t unit, format;
};

static void on_interrupt(const Uart_t *uart);

#define CAPACITY(bytes) (2 << (31 - __builtin_clz((bytes)-1)))
#define FORMAT(parity, stop_bits)                             \
    (((parity) != UART_PARITY_NONE ? RP_UART_LCR_H_PEN : 0) | \
     ((parity) == UART_PARITY_EVEN ? RP_UART_LCR_H_EPS : 0) | \
     ((stop_bits) == 2 ? RP_UART_LCR_H_STP2 : 0))

#define DEFINE(name, NAME)                                                                   \
    OS_DEFINE_MUTEX(name)                                                                    \
    OS_DEFINE_HANDLER(name, on_interrupt(&uart_##name))                                      \
    static State_t rings_##name = {.baud = NAME##_BAUD};                                     \
    static uint8_t bytes_##name[2][CAPACITY(NAME##_BUFFER)];                                 \
    const Uart_t uart_##name = {OS_DEFINED_DEVICE(name, NAME, RP_UART(PICO2_##NAME##_UNIT)), \
                                &mutex_##name,                                               \
                                &rings_##name,                                               \
                                bytes_##name[0],                                             \
                                bytes_##name[1],                                             \
                                CAPACITY(NAME##_BUFFER),                                     \
                                PICO2_##NAME##_UNIT,                                         \
                                FORMAT(NAME##_PARITY, NAME##_STOP_BITS)};
SOC_EACH_UART(DEFINE)

#define REGISTER(name) RP_OF(&uart->device, RP_UART_##name)

/* Every other pair of pads has the UART as a second function, in place of CTS and RTS (9.4). */
static void connect(unsigned pin, OsPull_t pull)
{
    os_pins_connect(pin, pin & 2 ? RP_FUNC_UART_AUX : RP_FUNC_UART, pull);
}

void os_uart_start(void)
{
#define START(name, NAME)                                                \
    connect(PICO2_##NAME##_PADS_TX, OS_PULL_NONE);                       \
    connect(PICO2_##NAME##_PADS_RX, OS_PULL_UP);                         \
    rp_start_uart(PICO2_##NAME##_UNIT, NAME##_BAUD, uart_##name.format); \
    RP_OF(&uart_##name.device, RP_UART_IMSC) = RP_UART_INT_RX | RP_UART_INT_RT;
    SOC_EACH_UART(START)
}

__attribute__((constructor(101))) static void listen(void)
{
#define ATTACH(name, NAME) os_device_attach_at_boot(&uart_##name.device);
    SOC_EACH_UART(ATTACH)
}

static void put(const Uart_t *uart, Ring_t *ring, uint8_t *bytes, uint8_t byte)
{
    bytes[(ring->oldest + ring->count++) & (uart->capacity - 1)] = byte;
}

static uint8_t take(const Uart_t *uart, Ring_t *ring, const uint8_t *bytes)
{
    ring->count--;
    return bytes[ring->oldest++ & (uart->capacity - 1)];
}

/* With the lock. A byte with the flag for an overrun is whole: the one before it is lost (12.1.8).
 */
static void empty_fifo(const Uart_t *uart)
{
    State_t *state = uart->state;
    for (int count = 0; count < FIFO_BYTES && !(REGISTER(FR) & RP_UART_FR_RXFE); count++) {
        uint32_t data = REGISTER(DR);
        state->errors |= data & RP_UART_DR_OE ? UART_OVERRUN : 0;
        if (data & (RP_UART_DR_FE | RP_UART_DR_BE))
            state->errors |= UART_FRAMING_ERROR;
        else if (data & RP_UART_DR_PE)
            state->errors |= UART_PARITY_ERROR;
        else if (state->received.count == uart->capacity)
            state->errors |= UART_OVERRUN;
        else
            put(uart, &state->received, uart->received, (uint8_t)data);
    }
}

/* With the lock. The interrupt comes as the FIFO falls through its level, not while it is below it
 * (12.1.6.3). Bytes stay in the ring only once the FIFO is full, so it will. */
static void fill_fifo(const Uart_t *uart)
{
    Ring_t *ring = &uart->state->unsent;
    while (ring->count && !(REGISTER(FR) & RP_UART_FR_TXFF))
        REGISTER(DR) = take(uart, ring, uart->unsent);
    REGISTER(IMSC) = RP_UART_INT_RX | RP_UART_INT_RT | (ring->count ? RP_UART_INT_TX : 0);
}

static void on_interrupt(const Uart_t *uart)
{
    OsQueue_t *waiters = &uart->device.state->waiters;
    OsWaiters_t woken = {0};
    uintptr_t ticket = os_driver_lock(waiters, ARCH_MASKED);
    empty_fifo(uart);
    fill_fifo(uart);
    uint32_t ready = (uart->state->received.count ? RECEIVED : 0) |
                     (uart->state->unsent.count <= uart->capacity / 2 ? ROOM : 0);
    (void)OS_DRIVER_TAKE_MATCHING(waiters, ready, woken);
    os_driver_unlock(waiters, ticket);
    os_driver_wake_all(woken);
}

/* With the lock, which it gives up. Returns false if `time` comes first. */
static bool await(const Uart_t *uart, OsDeviceLock_t lock, uint32_t what, Time_t time)
{
    OS_CHECK(os_driver_time_has_passed(time) || os_device_attach(&uart->device), OS_BAD_ARGUMENT);
    os_driver_set_bits(what);
    OsState_t state = what == RECEIVED ? OS_ON_CONSOLE : OS_ON_DEVICE;
    return os_driver_wait(&uart->device.state->waiters, lock.saved, time, state);
}

OS_API size_t uartSendUntil(const Uart_t *uart, const void *data, size_t bytes, Time_t time)
{
    OS_CHECK(data || !bytes, OS_BAD_ARGUMENT);
    if (!os_driver_claim(uart->mutex, time))
        return 0;
    Ring_t *ring = &uart->state->unsent;
    size_t done = 0;
    for (bool in_time = true; done < bytes && in_time;) {
        OsDeviceLock_t lock = os_device_lock_until(&uart->device, time);
        for (int left = BYTES_PER_LOCK; left && done < bytes && ring->count < uart->capacity;
             left--)
            put(uart, ring, uart->unsent, ((const uint8_t *)data)[done++]);
        fill_fifo(uart);
        if (done < bytes && ring->count == uart->capacity)
            in_time = await(uart, lock, ROOM, time);
        else
            os_device_unlock(&uart->device, lock);
    }
    os_driver_release(uart->mutex);
    return done;
}

/* The UART has no interrupt for its last stop bit, so the caller looks after each frame. */
OS_API Result_t uartDrainUntil(const Uart_t *uart, Time_t time)
{
    for (;;) {
        OsDeviceLock_t lock = os_device_lock_until(&uart->device, time);
        uint32_t unsent = uart->state->unsent.count, bit_ns = 1000000000 / uart->state->baud;
        bool is_drained = !unsent && !(REGISTER(FR) & RP_UART_FR_BUSY);
        os_device_unlock(&uart->device, lock);
        if (is_drained)
            return SUCCESS;
        if (!os_driver_nap((Time_t)bit_ns * (10 * unsent + LONGEST_FRAME_BITS), time))
            return FAILURE;
    }
}

OS_API size_t uartReceiveUntil(const Uart_t *uart, void *buffer, size_t bytes, Time_t time)
{
    OS_CHECK(buffer || !bytes, OS_BAD_ARGUMENT);
    Ring_t *ring = &uart->state->received;
    size_t done = 0;
    for (bool in_time = true; done < bytes;) {
        OsDeviceLock_t lock = os_device_lock_until(&uart->device, time);
        if (!ring->count &&
            !os_device_is_awaited(&uart->device)) /* or a waiter loses its interrupt */
            empty_fifo(uart);
        if (!ring->count && in_time) {
            in_time = await(uart, lock, RECEIVED, time);
            continue;
        }
        bool is_empty = !ring->count;
        for (int left = BYTES_PER_LOCK; left && done < bytes && ring->count; left--)
            ((uint8_t *)buffer)[done++] = take(uart, ring, uart->received);
        os_device_unlock(&uart->device, lock);
        if (is_empty)
            break;
    }
    return done;
}

OS_API unsigned uartTakeErrors(const Uart_t *uart)
{
    OsDeviceLock_t lock = os_device_lock(&uart->device);
    unsigned errors = uart->state->errors;
    uart->state->errors = 0;
    os_device_unlock(&uart->device, lock);
    return errors;
}

OS_API uint32_t uartSetBaud(const Uart_t *uart, uint32_t baud)
{
    OS_CHECK(baud, OS_BAD_ARGUMENT);
    uint32_t divisor = rp_uart_divisor(baud), made = (4U * SOC_CLOCK_HZ + divisor / 2) / divisor;
    OsDeviceLock_t lock = os_device_lock(&uart->device);
    rp_set_uart(uart->unit, baud, uart->format);
    uart->state->baud = made;
    os_device_unlock(&uart->device, lock);
    return made;
}
