/* Groups of the RP2350's pins, through the SIO (9.8). A waiter's bits are its rising edges and, 16
 * bits higher, its falling ones. Only the waits need the device's lock. */
#include <dev/gpio.h>
#include <drivers/rp2350/device.h>
#include <soc/gpio_registers.h>

enum { MOST_PINS = 16 };

_Static_assert(GPIO_PULL_NONE == OS_PULL_NONE && GPIO_PULL_UP == OS_PULL_UP &&
                   GPIO_PULL_DOWN == OS_PULL_DOWN,
               "the same order");

struct OsGpio {
    OsDevice_t device;
    uint32_t *chosen; /* the edges of an application's handler; guarded by the device's lock */
    uint32_t all_pins;
    uint8_t width, pins[MOST_PINS];
};

/* Masks of the chip's pins, for all groups. RP_LOCK_PINS guards them. */
static uint32_t written, outputs, open_drains;

static void on_interrupt(const Gpio_t *gpio);

#define DEFINE(name, NAME)                                        \
    OS_DEFINE_HANDLER(name, on_interrupt(&gpio_##name))           \
    static uint32_t chosen_##name;                                \
    const Gpio_t gpio_##name = {OS_DEFINED_DEVICE(name, NAME, 0), \
                                &chosen_##name,                   \
                                PICO2_##NAME##_MASK,              \
                                NAME##_WIDTH,                     \
                                {PICO2_##NAME##_PADS_IO}};
SOC_EACH_GPIO(DEFINE)

void os_gpio_start(void)
{
#define START(name, NAME) os_pins_connect_all(PICO2_##NAME##_MASK, RP_FUNC_SIO, NAME##_PULL);
    SOC_EACH_GPIO(START)
}

/* From a group's bits to the chip's pins, and back. */
static uint32_t pins_of(const Gpio_t *gpio, uint32_t bits)
{
    uint32_t pins = 0;
    for (unsigned index = 0; index < gpio->width; index++)
        pins |= (bits >> index & 1) << gpio->pins[index];
    return pins;
}

static uint32_t bits_of(const Gpio_t *gpio, uint32_t pins)
{
    uint32_t bits = 0;
    for (unsigned index = 0; index < gpio->width; index++)
        bits |= (pins >> gpio->pins[index] & 1) << index;
    return bits;
}

static uint32_t checked_pins_of(const Gpio_t *gpio, uint32_t mask)
{
    OS_CHECK(mask >> gpio->width == 0, OS_BAD_ARGUMENT);
    return pins_of(gpio, mask);
}

/* With RP_LOCK_PINS. In this order, an open drain is never driven high. */
static void drive(uint32_t pins)
{
    uint32_t driven = outputs | (open_drains & ~written);
    RP(RP_GPIO_OE_CLR) = pins & ~driven;
    RP(RP_GPIO_OUT_XOR) = pins & (RP(RP_GPIO_OUT) ^ (written & outputs));
    RP(RP_GPIO_OE_SET) = pins & driven;
}

OS_API void gpioSetMode(const Gpio_t *gpio, uint32_t mask, GpioMode_t mode)
{
    uint32_t pins = checked_pins_of(gpio, mask);
    OS_CHECK((unsigned)mode <= GPIO_OPEN_DRAIN, OS_BAD_ARGUMENT);
    uintptr_t saved = rp_lock(RP_LOCK_PINS);
    outputs = (outputs & ~pins) | (mode == GPIO_OUTPUT ? pins : 0);
    open_drains = (open_drains & ~pins) | (mode == GPIO_OPEN_DRAIN ? pins : 0);
    drive(pins);
    rp_unlock(RP_LOCK_PINS, saved);
}

OS_API void gpioWrite(const Gpio_t *gpio, uint32_t mask, uint32_t levels)
{
    uint32_t pins = checked_pins_of(gpio, mask), high = pins_of(gpio, mask & levels);
    uintptr_t saved = rp_lock(RP_LOCK_PINS);
    written = (written & ~pins) | high;
    drive(pins);
    rp_unlock(RP_LOCK_PINS, saved);
}

OS_API void gpioToggle(const Gpio_t *gpio, uint32_t mask)
{
    uint32_t pins = checked_pins_of(gpio, mask);
    uintptr_t saved = rp_lock(RP_LOCK_PINS);
    written ^= pins;
    drive(pins);
    rp_unlock(RP_LOCK_PINS, saved);
}

OS_API uint32_t gpioRead(const Gpio_t *gpio)
{
    return bits_of(gpio, os_pins_read(gpio->all_pins));
}

static OsEdges_t edges_of(const Gpio_t *gpio, uint32_t events)
{
    return (OsEdges_t){pins_of(gpio, events), pins_of(gpio, events >> MOST_PINS)};
}

static uint32_t take(const Gpio_t *gpio, uint32_t events)
{
    OsEdges_t taken = os_pins_take(edges_of(gpio, events));
    return bits_of(gpio, taken.rising) | bits_of(gpio, taken.falling) << MOST_PINS;
}

static void choose(const Gpio_t *gpio, uint32_t events)
{
    os_pins_select(gpio->all_pins, edges_of(gpio, events));
}

static void on_interrupt(const Gpio_t *gpio)
{
    OsQueue_t *waiters = &gpio->device.state->waiters;
    OsWaiters_t woken = {0};
    uintptr_t ticket = os_driver_lock(waiters, ARCH_MASKED);
    uint32_t seen = take(gpio, UINT32_MAX);
    choose(gpio, OS_DRIVER_TAKE_MATCHING(waiters, seen, woken));
    os_driver_unlock(waiters, ticket);
    os_driver_wake_all(woken);
}

/* With the lock: chooses the edges that the waiters wait for, and `more`. */
static void choose_awaited(const Gpio_t *gpio, uint32_t more)
{
    uint32_t awaited = 0;
    OS_DRIVER_FOR_EACH(waiter, &gpio->device.state->waiters)
    awaited |= os_driver_bits_of(waiter);
    take(gpio, ~awaited); /* no one was waiting when these came */
    choose(gpio, awaited | more);
}

/* For any of `events`, unless a pin of `high` is high already, or one of `low` is low. No edge
 * stays chosen afterwards, since that keeps its pin's input enabled. */
static Result_t await(const Gpio_t *gpio, uint32_t events, uint32_t high, uint32_t low, Time_t time)
{
    OsDeviceLock_t lock = os_device_lock_until(&gpio->device, time);
    bool chooses = !os_driver_time_has_passed(time) && os_device_attach(&gpio->device);
    if (chooses) /* first, so that no edge falls between the look and the wait */
        choose_awaited(gpio, events);
    uint32_t levels = os_pins_read(high | low);
    Result_t result = levels & high || ~levels & low ? SUCCESS : FAILURE;
    if (!result) {
        os_driver_set_bits(events);
        if (os_device_wait(&gpio->device, lock, time))
            return SUCCESS;
        lock = os_device_lock(&gpio->device);
    }
    if (chooses)
        choose_awaited(gpio, 0);
    os_device_unlock(&gpio->device, lock);
    return result;
}

OS_API Result_t gpioWaitEdgeUntil(const Gpio_t *gpio, uint32_t mask, int edge, Time_t time)
{
    OS_CHECK(checked_pins_of(gpio, mask) && edge >= EDGE_RISING && edge <= EDGE_ANY,
             OS_BAD_ARGUMENT);
    uint32_t events =
        (edge & EDGE_RISING ? mask : 0) | (edge & EDGE_FALLING ? mask << MOST_PINS : 0);
    return await(gpio, events, 0, 0, time);
}

OS_API Result_t gpioWaitLevelUntil(const Gpio_t *gpio, uint32_t mask, bool high, Time_t time)
{
    uint32_t pins = checked_pins_of(gpio, mask);
    OS_CHECK(pins, OS_BAD_ARGUMENT);
    return high ? await(gpio, mask, pins, 0, time) : await(gpio, mask << MOST_PINS, 0, pins, time);
}

OS_API void gpioSelectEdges(const Gpio_t *gpio, uint32_t rising, uint32_t falling)
{
    checked_pins_of(gpio, rising | falling);
    uint32_t events = rising | falling << MOST_PINS;
    OsDeviceLock_t lock = os_device_lock(&gpio->device);
    take(gpio, events & ~*gpio->chosen);
    choose(gpio, *gpio->chosen = events);
    os_device_unlock(&gpio->device, lock);
}

OS_API void gpioTakeEdges(const Gpio_t *gpio, uint32_t *rose, uint32_t *fell)
{
    OsDeviceLock_t lock = os_device_lock(&gpio->device);
    uint32_t events = take(gpio, *gpio->chosen);
    os_device_unlock(&gpio->device, lock);
    *rose = (uint16_t)events;
    *fell = events >> MOST_PINS;
}
