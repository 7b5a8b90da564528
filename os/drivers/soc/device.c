/* Waits for a device's events. A waiter's bits are the events that it expects.
 *
 * A wait that times out leaves its events chosen, which costs one interrupt that wakes nobody. */
#include <drivers/soc/device.h>

void os_device_expect(const OsDevice_t *device, uint32_t events, Time_t time)
{
    OsDeviceRegisters_t *registers = device->registers;
    if (os_driver_time_has_passed(time))
        return;
    os_driver_set_bits(events);
    if (!os_device_attach(device))
        return;
    uint32_t awaited = 0;
    OS_DRIVER_FOR_EACH(waiter, &device->state->waiters)
    awaited |= os_driver_bits_of(waiter);
    registers->events = ~awaited; /* no one was waiting when these came */
    registers->interrupts = awaited | events;
}

void os_device_wake(const OsDevice_t *device)
{
    OsDeviceRegisters_t *registers = device->registers;
    OsQueue_t *waiters = &device->state->waiters;
    OsWaiters_t woken = {0};
    uintptr_t ticket = os_driver_lock(waiters, ARCH_MASKED);
    uint32_t seen = registers->events;
    registers->events = seen;
    registers->interrupts = OS_DRIVER_TAKE_MATCHING(waiters, seen, woken);
    os_driver_unlock(waiters, ticket);
    os_driver_wake_all(woken);
}

void os_device_select(const OsDevice_t *device, uint32_t events)
{
    OsDeviceRegisters_t *registers = device->registers;
    OsDeviceLock_t lock = os_device_lock(device);
    registers->events = events & ~registers->interrupts;
    registers->interrupts = events;
    os_device_unlock(device, lock);
}

uint32_t os_device_take(const OsDevice_t *device)
{
    OsDeviceRegisters_t *registers = device->registers;
    OsDeviceLock_t lock = os_device_lock(device);
    uint32_t seen = registers->events & registers->interrupts;
    registers->events = seen;
    os_device_unlock(device, lock);
    return seen;
}

#include <drivers/device_mutexes.h>
