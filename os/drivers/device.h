/* What the drivers of `[[peripheral]]` types share on every board: a handle, a lock, and a wait. */
#ifndef OS_DRIVERS_DEVICE_H
#define OS_DRIVERS_DEVICE_H

#include <kernel/driver.h>

typedef struct {
    OsQueue_t waiters; /* its lock guards the device, and all of its driver's data */
    int core;          /* the one that the driver's handler runs on, or 0 */
} OsDeviceState_t;

/* In ROM, as the start of a handle. */
typedef struct {
    void *registers;
    OsDeviceState_t *state;
    OsCallback_t handler;
} OsDevice_t;

#define OS_DEVICE(name, base, line, state, on_interrupt)                   \
    {                                                                      \
        (void *)(base), state, OS_DRIVER_HANDLER(on_interrupt, name, line) \
    }

/* The name of the pointer to a device's mutex, if it has one. */
#define os_device_mutex(name) os_device_mutex##_##name

typedef struct {
    uintptr_t saved, ticket;
} OsDeviceLock_t;

/* Locks, for a call that never waits. Any context. */
ARCH_INLINE OsDeviceLock_t os_device_lock(const OsDevice_t *device)
{
    uintptr_t saved = arch_mask();
    return (OsDeviceLock_t){saved, os_driver_lock(&device->state->waiters, saved)};
}

/* Locks, for a call that may wait until `time`. */
ARCH_INLINE OsDeviceLock_t os_device_lock_until(const OsDevice_t *device, Time_t time)
{
    uintptr_t saved = os_driver_begin(time);
    return (OsDeviceLock_t){saved, os_driver_lock(&device->state->waiters, saved)};
}

ARCH_INLINE void os_device_unlock(const OsDevice_t *device, OsDeviceLock_t lock)
{
    os_driver_unlock(&device->state->waiters, lock.ticket);
    os_driver_end(lock.saved);
}

/* With the lock, in a task: brings the interrupt to the caller's core. Returns false if the
 * application has its own handler. */
ARCH_INLINE bool os_device_attach(const OsDevice_t *device)
{
    int core = os_driver_core_of(os_driver_self());
    if (device->state->core == core)
        return true;
    if (!os_driver_attach(&device->handler))
        return false;
    device->state->core = core;
    return true;
}

/* With the lock: whether tasks wait for the driver's handler, so that what is ready is theirs. */
ARCH_INLINE bool os_device_is_awaited(const OsDevice_t *device)
{
    return os_driver_first(&device->state->waiters) && device->state->core;
}

/* With the lock, which it gives up: sleeps until the handler wakes the caller, or until `time`. */
ARCH_INLINE Result_t os_device_wait(const OsDevice_t *device, OsDeviceLock_t lock, Time_t time)
{
    return os_driver_wait(&device->state->waiters, lock.saved, time, OS_ON_DEVICE);
}

#endif
