/* Waits for a device whose interrupts are levels, and which one caller has at a time. */
#include <drivers/rp2350/device.h>

bool os_device_await_levels(const OsDevice_t *device, unsigned enables, uint32_t levels,
                            Time_t time)
{
    OsDeviceLock_t lock = os_device_lock_until(device, time);
    OS_CHECK(os_device_attach(device), OS_BAD_ARGUMENT);
    RP_OF(device, enables) = levels;
    if (os_device_wait(device, lock, time))
        return true;
    RP_OF(device, enables) = 0;
    return false;
}

void os_device_wake_caller(const OsDevice_t *device, unsigned enables)
{
    OsQueue_t *waiters = &device->state->waiters;
    uintptr_t ticket = os_driver_lock(waiters, ARCH_MASKED);
    RP_OF(device, enables) = 0;
    OsWaiter_t *caller = os_driver_pop(waiters);
    os_driver_unlock(waiters, ticket);
    if (caller)
        os_driver_wake_from_handler(caller);
}

void os_device_attach_at_boot(const OsDevice_t *device)
{
    OsDeviceLock_t lock = os_device_lock(device);
    os_device_attach(device);
    os_device_unlock(device, lock);
}

#include <drivers/device_mutexes.h>
