/* What the drivers of this chip's `[[peripheral]]` types share: waits for events.
 *
 * Such a device starts with two registers: `events`, which latches what has happened until ones
 * are written there, and `interrupts`, which chooses those that raise its line. */
#ifndef OS_DRIVERS_SOC_DEVICE_H
#define OS_DRIVERS_SOC_DEVICE_H

#include <drivers/device.h>

typedef struct {
    volatile uint32_t events, interrupts;
} OsDeviceRegisters_t;

/* With the lock: lets any of `events` that comes from now on end the wait that follows. Returns
 * without a change if `time` has passed. */
void os_device_expect(const OsDevice_t *device, uint32_t events, Time_t time);

/* The handler for such waits: wakes every task that expects an event that has come. */
void os_device_wake(const OsDevice_t *device);

/* For an application's own handler: chooses the events that interrupt, and takes those that do. */
void os_device_select(const OsDevice_t *device, uint32_t events);
uint32_t os_device_take(const OsDevice_t *device);

#endif
