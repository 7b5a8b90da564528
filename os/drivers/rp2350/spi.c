/* The RP2350's SPI controllers, two PL022s (12.3). The selects are plain pins, since the
 * controller's own would rise between bytes. */
#include <dev/spi.h>
#include <drivers/rp2350/device.h>

enum { FIFO_BYTES = 8, MODES = 4, MOST_SELECTS = 8, MOST_BIT_CLOCKS = 254 * 256 };

/* Up to this, half a FIFO is exchanged in less time than a sleep costs, so the caller polls. */
enum { POLLED_BIT_CLOCKS = 16 };

struct OsSpi {
    OsDevice_t device;
    Lock_var_t *mutex; /* guards the device */
    uint8_t unit, selects, select_pins[MOST_SELECTS];
};

#define DEFINE(name, NAME)                                                                \
    OS_DEFINE_MUTEX(name)                                                                 \
    OS_DEFINE_HANDLER(name, os_device_wake_caller(&spi_##name.device, RP_SPI_IMSC))       \
    const Spi_t spi_##name = {OS_DEFINED_DEVICE(name, NAME, RP_SPI(PICO2_##NAME##_UNIT)), \
                              &mutex_##name,                                              \
                              PICO2_##NAME##_UNIT,                                        \
                              NAME##_SELECTS,                                             \
                              {PICO2_##NAME##_PADS_CS_N}};
SOC_EACH_SPI(DEFINE)

ARCH_INLINE void start(const Spi_t *bus, unsigned sck, unsigned mosi, unsigned miso)
{
    rp_end_reset(RP_RESET_SPI(bus->unit));
    for (unsigned select = 0; select < bus->selects; select++) {
        RP(RP_GPIO_OUT_SET) = 1U << bus->select_pins[select];
        RP(RP_GPIO_OE_SET) = 1U << bus->select_pins[select];
        os_pins_connect(bus->select_pins[select], RP_FUNC_SIO, OS_PULL_UP);
    }
    os_pins_connect(sck, RP_FUNC_SPI, OS_PULL_NONE);
    os_pins_connect(mosi, RP_FUNC_SPI, OS_PULL_NONE);
    os_pins_connect(miso, RP_FUNC_SPI, OS_PULL_UP);
}

void os_spi_start(void)
{
#define START(name, NAME) \
    start(&spi_##name, PICO2_##NAME##_PADS_SCK, PICO2_##NAME##_PADS_MOSI, PICO2_##NAME##_PADS_MISO);
    SOC_EACH_SPI(START)
}

/* A bit takes an even prescaler times 1 to 256 clocks (12.3.3.3). The format changes only while the
 * controller is off (12.3.4.2). The read lets the clock come to its new rest before the select. */
static void set_format(const OsDevice_t *device, uint32_t bit_clocks, unsigned mode)
{
    uint32_t prescaler = (bit_clocks + 511) / 512 * 2;
    uint32_t format = RP_SPI_CR0_SCR((bit_clocks - 1) / prescaler) | RP_SPI_CR0_8_BITS;
    format |= (mode & 2 ? RP_SPI_CR0_SPO : 0) | (mode & 1 ? RP_SPI_CR0_SPH : 0);
    if (RP_OF(device, RP_SPI_CR0) == format && RP_OF(device, RP_SPI_CPSR) == prescaler)
        return;
    RP_OF(device, RP_SPI_CR1) = 0;
    RP_OF(device, RP_SPI_CPSR) = prescaler;
    RP_OF(device, RP_SPI_CR0) = format;
    RP_OF(device, RP_SPI_CR1) = RP_SPI_CR1_SSE;
    (void)RP_OF(device, RP_SPI_SR);
}

/* Never more bytes are under way than the receiving FIFO holds. Four of them interrupt, and fewer
 * do after a silence of 32 bits. That one is cleared before the look, so none is lost. */
static bool exchange(const OsDevice_t *device, const SpiPart_t *part, bool polls, Time_t time)
{
    const uint8_t *out = part->out;
    uint8_t *in = part->in;
    for (size_t sent = 0, received = 0;;) {
        RP_OF(device, RP_SPI_ICR) = RP_SPI_INT_RT;
        for (; RP_OF(device, RP_SPI_SR) & RP_SPI_SR_RNE; received++) {
            uint8_t byte = (uint8_t)RP_OF(device, RP_SPI_DR);
            if (in)
                in[received] = byte;
        }
        if (received == part->bytes)
            return true;
        if (os_driver_time_has_passed(time))
            return false;
        for (; sent < part->bytes && sent - received < FIFO_BYTES; sent++)
            RP_OF(device, RP_SPI_DR) = out ? out[sent] : 0xFF;
        if (!polls &&
            !os_device_await_levels(device, RP_SPI_IMSC, RP_SPI_INT_RX | RP_SPI_INT_RT, time))
            return false;
    }
}

static IoStatus_t transfer(const SpiTarget_t *target, const SpiPart_t *parts, size_t count,
                           Time_t time)
{
    OS_CHECK(target && target->bus && (parts || !count), OS_BAD_ARGUMENT);
    const Spi_t *bus = target->bus;
    OS_CHECK(target->select < bus->selects && target->mode < MODES && target->hz, OS_BAD_ARGUMENT);
    uint32_t bit_clocks = (SOC_CLOCK_HZ - 1) / target->hz + 1;
    OS_CHECK(bit_clocks <= MOST_BIT_CLOCKS, OS_BAD_ARGUMENT);
    if (os_driver_time_has_passed(time) || !os_driver_claim(bus->mutex, time))
        return IO_TIMEOUT;

    set_format(&bus->device, bit_clocks, target->mode);
    RP(RP_GPIO_OUT_CLR) = 1U << bus->select_pins[target->select];
    bool in_time = true;
    for (size_t index = 0; index < count && in_time; index++)
        in_time = exchange(&bus->device, &parts[index], bit_clocks <= POLLED_BIT_CLOCKS, time);
    while (in_time && RP_OF(&bus->device, RP_SPI_SR) & RP_SPI_SR_BSY) /* the last bit's end */
        ;
    RP(RP_GPIO_OUT_SET) = 1U << bus->select_pins[target->select];
    if (!in_time) { /* nothing else empties the FIFOs */
        RP_SET(RP_RESET) = RP_RESET_SPI(bus->unit);
        rp_end_reset(RP_RESET_SPI(bus->unit));
    }
    os_driver_release(bus->mutex);
    return in_time ? IO_OK : IO_TIMEOUT;
}

OS_API IoStatus_t spiTransferPartsUntil(const SpiTarget_t *target, const SpiPart_t *parts,
                                        size_t count, Time_t time)
{
    return transfer(target, parts, count, time);
}

OS_API IoStatus_t spiTransferUntil(const SpiTarget_t *target, const void *out, void *in,
                                   size_t bytes, Time_t time)
{
    return transfer(target, &(SpiPart_t){out, in, bytes}, 1, time);
}
