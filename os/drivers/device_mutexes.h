/* Part of each board's device.c: tells `endTask` whether a task holds a device's mutex. */
#include <drivers/device.h>
#include <soc/devices.h>

/* They are weak, so that this links no driver. */
#define EACH_MUTEX(what) \
    SOC_EACH_SPI(what) SOC_EACH_I2C(what) SOC_EACH_UART(what) SOC_EACH_FLASH(what)

#define DECLARE(name, NAME) extern Lock_var_t *const os_device_mutex(name) __attribute__((weak));
EACH_MUTEX(DECLARE)

bool os_driver_is_claimed_by(const OsWaiter_t *task)
{
#define IS_HELD(name, NAME) \
    (&os_device_mutex(name) && os_driver_is_holder(os_device_mutex(name), task)) ||
    (void)task;
    return EACH_MUTEX(IS_HELD) false;
}
