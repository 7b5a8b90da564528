/* Transfers inside jobs, on the chip of tests/transfers. Two tasks share the SPI bus. */
/* lint as: tests/transfers/programs/spi.c */
#include <dev/i2c.h>
#include <dev/spi.h>
#include <drv/dma.h>
#include <kernel/smartos.h>
#include <kernel/timing.h>

static const SpiTarget_t gyro = {&spi_fast, 0, 0, 1000000};

OS_PERIODIC_TASK(control, 1, 256, 30, OS_MS(8), OS_MS(8));
OS_TASKENTRY(control)
{
    static uint8_t data[70];
    spiTransferUntil(&gyro, NULL, data, sizeof data, FOREVER);
}

OS_PERIODIC_TASK(display, 1, 256, 20, OS_MS(8), OS_MS(8));
OS_TASKENTRY(display)
{
    SpiTarget_t panel = {&spi_fast, 1, 1, 5000000};
    uint8_t command = 3, answer[4];
    const SpiPart_t parts[] = {{&command, NULL, 1}, {NULL, answer, 4}};
    spiTransferPartsUntil(&panel, parts, 2, getTimeAfter(OS_MS(5)));
}

OS_DEADLINE(sensor, OS_MS(8));
OS_TASK(sensor, 2, 256, 10);
OS_TASKENTRY(sensor)
{
    uint8_t place = 0, data[20];
    for (Time_t next = getTime();;) {
        sleepUntil(next += OS_MS(8));
        i2cTransferUntil(&i2c_slow, 0x50, &place, 1, data, 20, getTimeAfter(OS_US(600)));
    }
}

OS_PERIODIC_TASK(copier, 2, 256, 20, OS_MS(8), OS_MS(8));
OS_TASKENTRY(copier)
{
    static uint8_t from[5001], to[5000];
#ifdef ANY_LENGTH
    dmaCopy(to, from, (size_t)getTime()); /* length */
#else
    dmaCopy(to, from + 1, sizeof to);
#endif
}
