/* Each letter of the input chooses a driver, up to a full stop. */
#include "cases.h"
#include <drv/uart.h>

OS_TASK(test, 1, 500, 10);
OS_TASK(other, 2, 500, 10);
OS_CREATE_EVENT(go);
OS_CREATE_EVENT(done);

/* It misses its deadline if `test` keeps the core while it waits for a device. */
OS_PERIODIC_TASK(below, 1, 64, 1, OS_US(1500), OS_US(1500));

static void (*others_work)(void);

void start_other(void (*work)(void))
{
    others_work = work;
    setEvent(&event_go);
}

void await_other(void)
{
    waitEvent(&event_done);
}

OS_TASKENTRY(other)
{
    for (;; setEvent(&event_done)) {
        waitEvent(&event_go);
        others_work();
    }
}

OS_TASKENTRY(below)
{
}

OS_TASKENTRY(test)
{
    static const char letters[] = "afgipsu";
    static void (*const cases[])(void) = {check_adc, check_flash, check_gpio, check_i2c,
                                          check_pwm, check_spi,   check_uart};
    for (char letter; uartReadUntil(&letter, 1, FOREVER) && letter != '.';)
        cases[strchr(letters, letter) - letters]();
    exit(0);
}
