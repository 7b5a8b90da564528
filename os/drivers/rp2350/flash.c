/* The Pico 2's own flash, through the direct mode of the QSPI interface, under flash_nor.c
 * (12.14.5).
 *
 * In that mode an access through XIP is a bus error. There is none: the whole image runs from SRAM,
 * so both cores and all handlers go on during a write. The boot ROM's ways of reading all send a
 * command each time, so it has left the flash ready for the next (5.2.7). */
#include <drivers/flash.h>
#include <drivers/rp2350/device.h>

enum {
    OFF = RP_QMI_DIRECT_CSR_CLKDIV((SOC_CLOCK_HZ - 1) / (2 * OS_NOR_MOST_HZ) * 2 + 2),
    ON = OFF | RP_QMI_DIRECT_CSR_EN,
    BYTES_PER_LOOK = 64, /* at the time */
};

struct OsFlash {
    Lock_var_t *mutex; /* guards the interface */
};

#define DEFINE(name, NAME) \
    OS_DEFINE_MUTEX(name)  \
    const Flash_t flash_##name = {&mutex_##name};
SOC_EACH_FLASH(DEFINE)

/* The boot ROM has connected the pads. */
void os_flash_start(void)
{
}

static void await_idle(void)
{
    while (RP(RP_QMI_DIRECT_CSR) & RP_QMI_DIRECT_CSR_BUSY)
        ;
}

bool os_flash_claim(const Flash_t *flash, Time_t time)
{
    if (os_driver_time_has_passed(time) || !os_driver_claim(flash->mutex, time))
        return false;
    RP(RP_QMI_DIRECT_CSR) = ON;
    await_idle();
    while (!(RP(RP_QMI_DIRECT_CSR) & RP_QMI_DIRECT_CSR_RXEMPTY))
        (void)RP(RP_QMI_DIRECT_RX);
    return true;
}

void os_flash_release(const Flash_t *flash)
{
    RP(RP_QMI_DIRECT_CSR) = OFF;
    os_driver_release(flash->mutex);
}

/* A byte takes 48 cycles, so the caller polls, with interrupts unmasked. */
static uint8_t exchange(uint8_t byte)
{
    RP(RP_QMI_DIRECT_TX) = byte;
    while (RP(RP_QMI_DIRECT_CSR) & RP_QMI_DIRECT_CSR_RXEMPTY)
        ;
    return (uint8_t)RP(RP_QMI_DIRECT_RX);
}

IoStatus_t os_flash_command(const Flash_t *flash, uint32_t head, size_t length, SpiPart_t data,
                            Time_t time)
{
    (void)flash;
    if (os_driver_time_has_passed(time))
        return IO_TIMEOUT;
    RP(RP_QMI_DIRECT_CSR) = ON | RP_QMI_DIRECT_CSR_ASSERT_CS0N; /* 12.14.5.2 */
    while (length--)
        exchange(head >> 8 * length);
    size_t done = 0;
    while (done < data.bytes) {
        uint8_t byte = exchange(data.out ? ((const uint8_t *)data.out)[done] : 0xFF);
        if (data.in)
            ((uint8_t *)data.in)[done] = byte;
        if (++done % BYTES_PER_LOOK == 0 && os_driver_time_has_passed(time))
            break;
    }
    await_idle();
    RP(RP_QMI_DIRECT_CSR) = ON;
    return done == data.bytes ? IO_OK : IO_TIMEOUT;
}
