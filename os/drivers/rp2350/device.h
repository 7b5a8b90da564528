/* What the RP2350's drivers of `[[peripheral]]` types share. Numbers in brackets in their comments
 * are sections of its data sheet. */
#ifndef OS_DRIVERS_RP2350_DEVICE_H
#define OS_DRIVERS_RP2350_DEVICE_H

#include <drivers/device.h>
#include <drivers/rp2350/pins.h>
#include <drivers/rp2350/start.h>
#include <soc/devices.h>
#include <soc/pico2.h>

/* A register of a device whose handle has its block's address. */
#define RP_OF(device, offset) RP((uintptr_t)(device)->registers + (offset))

/* Defines `state_NAME`, and `on_interrupt_NAME`, which makes this call. */
#define OS_DEFINE_HANDLER(name, call)     \
    static OsDeviceState_t state_##name;  \
    static void on_interrupt_##name(void) \
    {                                     \
        call;                             \
    }

/* Initialises an OsDevice_t with those. */
#define OS_DEFINED_DEVICE(name, NAME, base) \
    OS_DEVICE(#name, base, IRQ_##NAME, &state_##name, on_interrupt_##name)

/* Defines `mutex_NAME`, and a pointer to it for device.c. */
#define OS_DEFINE_MUTEX(name)       \
    static Lock_var_t mutex_##name; \
    Lock_var_t *const os_device_mutex(name) = &mutex_##name;

/* Gives the device's register at the offset `enables` these `levels`, and sleeps until one of them
 * interrupts. Returns false if `time` comes first. To wait while the application has its own
 * handler for the line is a `bad argument`. */
bool os_device_await_levels(const OsDevice_t *device, unsigned enables, uint32_t levels,
                            Time_t time);

/* The handler for that. It only wakes the caller, which moves the data at its own priority. */
void os_device_wake_caller(const OsDevice_t *device, unsigned enables);

/* At boot, for a device that needs its handler even while no task waits. */
void os_device_attach_at_boot(const OsDevice_t *device);

#endif
