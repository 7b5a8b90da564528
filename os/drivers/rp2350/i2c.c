/* The RP2350's I2C controllers, two of Synopsys's DW_apb_i2c (12.2). A transfer is one command for
 * each byte. The controller adds the starts and the addresses, and holds SCL low while it has no
 * command (12.2.7). It cannot send an address alone, so to ask whether a target is there reads a
 * byte. */
#include <dev/i2c.h>
#include <drivers/rp2350/device.h>

enum { FIFO_COMMANDS = 16, REFILL_AT = 4, RECOVERY_CLOCKS = 9 };

/* A FIFO's commands and one under way have at most this many bits, with two addresses. */
enum { FIFO_BITS = 9 * (FIFO_COMMANDS + 3) + 8 };

struct OsI2c {
    OsDevice_t device;
    Lock_var_t *mutex; /* guards the device and its pins */
    Time_t longest;    /* that a FIFO's commands take on a bus that is not stuck */
    uint32_t hz;
    uint8_t unit, scl, sda;
};

/* Twice the period allows for slow edges. */
#define DEFINE(name, NAME)                                                                       \
    OS_DEFINE_MUTEX(name)                                                                        \
    OS_DEFINE_HANDLER(name, os_device_wake_caller(&i2c_##name.device, RP_I2C_INTR_MASK))         \
    const I2c_t i2c_##name = {OS_DEFINED_DEVICE(name, NAME, RP_I2C(PICO2_##NAME##_UNIT)),        \
                              &mutex_##name,                                                     \
                              FIFO_BITS * 2000000000ULL / NAME##_FREQUENCY + NAME##_MAX_STRETCH, \
                              NAME##_FREQUENCY,                                                  \
                              PICO2_##NAME##_UNIT,                                               \
                              PICO2_##NAME##_PADS_SCL,                                           \
                              PICO2_##NAME##_PADS_SDA};
SOC_EACH_I2C(DEFINE)

#define REGISTER(name) RP_OF(&bus->device, RP_I2C_##name)
#define CLOCKS_IN(ns)  ((SOC_CLOCK_HZ / 1000000 * (ns) + 999) / 1000)

/* Resets the controller, which lets go of both wires. The fast mode's counts serve for every rate:
 * SCL is low for LCNT + 1 clocks, and high for HCNT + SPKLEN + 7 (12.2.14.1). The I2C specification
 * wants spikes of 50 ns ignored, SDA held after SCL falls, and above 100 kHz a longer low time than
 * high. */
static void restart(const I2c_t *bus)
{
    uint32_t period = (SOC_CLOCK_HZ - 1) / bus->hz + 1;
    uint32_t low = bus->hz <= 100000 ? period / 2 : period * 3 / 5;
    RP_SET(RP_RESET) = RP_RESET_I2C(bus->unit);
    rp_end_reset(RP_RESET_I2C(bus->unit));
    REGISTER(INTR_MASK) = 0;
    REGISTER(CON) = RP_I2C_CON_MASTER_MODE | RP_I2C_CON_SPEED_FAST | RP_I2C_CON_RESTART_EN |
                    RP_I2C_CON_SLAVE_DISABLE;
    REGISTER(FS_SPKLEN) = CLOCKS_IN(50);
    REGISTER(FS_SCL_LCNT) = low - 1;
    REGISTER(FS_SCL_HCNT) = period - low - CLOCKS_IN(50) - 7;
    REGISTER(SDA_HOLD) = bus->hz <= 400000 ? CLOCKS_IN(300) : CLOCKS_IN(120);
    REGISTER(TX_TL) = REFILL_AT;
}

void os_i2c_start(void)
{
#define START(name, NAME) \
    restart(&i2c_##name); \
    os_pins_connect_all(PICO2_##NAME##_MASK, RP_FUNC_I2C, OS_PULL_UP);
    SOC_EACH_I2C(START)
}

static Time_t bit_time(const I2c_t *bus)
{
    return 1000000000 / bus->hz;
}

/* Waits for the stop of a transfer that has failed. */
static IoStatus_t await_idle(const I2c_t *bus, Time_t time)
{
    Time_t limit = os_driver_limit(bus->longest, FOREVER);
    while (REGISTER(STATUS) & RP_I2C_STATUS_MST_ACTIVITY ||
           REGISTER(ENABLE) & RP_I2C_ENABLE_ABORT) {
        if (os_driver_time_has_passed(limit))
            return IO_STUCK;
        if (!os_driver_nap(9 * bit_time(bus), time))
            return IO_TIMEOUT;
    }
    return IO_OK;
}

/* Pulls a wire low behind the controller's back, or lets it go, for a bit's time. */
static bool hold(const I2c_t *bus, unsigned pin, bool low, Time_t time)
{
    os_pins_override(1U << pin, RP_CTRL_OUTOVER | RP_CTRL_OEOVER,
                     low ? RP_CTRL_OUTOVER_LOW | RP_CTRL_OEOVER_ENABLE : 0);
    return os_driver_nap(bit_time(bus), time);
}

/* Clocks a target that holds SDA low until it lets go, with a stop in each clock (12.2.13.1). The
 * RP2350's controller has no register for that. */
static IoStatus_t free_sda(const I2c_t *bus, Time_t time)
{
    for (int clocks = 0; !os_pins_read(1U << bus->sda); clocks++) {
        if (clocks == RECOVERY_CLOCKS)
            return IO_STUCK;
        bool in_time = hold(bus, bus->scl, true, time);
        in_time &= hold(bus, bus->sda, true, time);
        in_time &= hold(bus, bus->scl, false, time);
        in_time &= hold(bus, bus->sda, false, time);
        restart(bus); /* it has seen all that */
        if (!in_time)
            return IO_TIMEOUT;
    }
    return IO_OK;
}

/* The address changes only while the controller is off, which also empties its FIFOs (12.2.10.3).
 */
static void choose_target(const I2c_t *bus, unsigned address)
{
    REGISTER(ENABLE) = 0;
    while (REGISTER(ENABLE_STATUS) & RP_I2C_ENABLE_STATUS_EN)
        ;
    (void)REGISTER(CLR_INTR);
    REGISTER(TAR) = address;
    REGISTER(ENABLE) = RP_I2C_ENABLE_ENABLE;
}

/* Anything else is a lost arbitration, which on a bus with one controller is a wire held low. */
static IoStatus_t error_of(uint32_t source)
{
    if (source & RP_I2C_ABRT_ADDR_NOACK)
        return IO_NO_DEVICE;
    return source & RP_I2C_ABRT_TXDATA_NOACK ? IO_REFUSED : IO_STUCK;
}

typedef struct {
    const uint8_t *out;
    uint8_t *in;
    size_t out_bytes, commands, given, received;
} Transfer_t;

/* Never more reads are under way than the receiving FIFO holds. */
static void move_bytes(const I2c_t *bus, Transfer_t *it)
{
    while (REGISTER(STATUS) & RP_I2C_STATUS_RFNE)
        it->in[it->received++] = (uint8_t)REGISTER(DATA_CMD);
    while (it->given < it->commands && it->given < it->out_bytes + it->received + FIFO_COMMANDS &&
           REGISTER(STATUS) & RP_I2C_STATUS_TFNF) {
        uint32_t command = it->given < it->out_bytes ? it->out[it->given] : RP_I2C_DATA_CMD_READ;
        REGISTER(DATA_CMD) = command | (++it->given == it->commands ? RP_I2C_DATA_CMD_STOP : 0);
    }
}

static IoStatus_t run(const I2c_t *bus, Transfer_t *transfer, Time_t time)
{
    for (bool has_waited_out = false;;) {
        uint32_t events = REGISTER(RAW_INTR_STAT);
        if (events & RP_I2C_INT_TX_ABRT)
            return error_of(REGISTER(TX_ABRT_SOURCE));
        size_t before = transfer->given + transfer->received;
        move_bytes(bus, transfer);
        if (events & RP_I2C_INT_STOP_DET)
            return transfer->out_bytes + transfer->received == transfer->commands ? IO_OK
                                                                                  : IO_STUCK;
        if (has_waited_out && transfer->given + transfer->received == before)
            return IO_STUCK;
        uint32_t levels = RP_I2C_INT_TX_ABRT | RP_I2C_INT_STOP_DET;
        levels |= transfer->given < transfer->commands ? RP_I2C_INT_TX_EMPTY : 0;
        Time_t limit = os_driver_limit(bus->longest, time);
        has_waited_out = !os_device_await_levels(&bus->device, RP_I2C_INTR_MASK, levels, limit);
        if (has_waited_out && (limit == time || !os_driver_time_has_passed(limit))) {
            /* The controller ends with a stop after the present byte (12.2.10.4). */
            REGISTER(ENABLE) = RP_I2C_ENABLE_ENABLE | RP_I2C_ENABLE_ABORT;
            return IO_TIMEOUT;
        }
    }
}

OS_API IoStatus_t i2cTransferUntil(const I2c_t *bus, unsigned address, const void *out,
                                   size_t out_bytes, void *in, size_t in_bytes, Time_t time)
{
    OS_CHECK(address <= 0x7F && (out || !out_bytes) && (in || !in_bytes), OS_BAD_ARGUMENT);
    if (os_driver_time_has_passed(time) || !os_driver_claim(bus->mutex, time))
        return IO_TIMEOUT;
    uint8_t dropped;
    Transfer_t transfer = {out, in, out_bytes, out_bytes + in_bytes, 0, 0};
    if (!transfer.commands)
        transfer = (Transfer_t){.in = &dropped, .commands = 1};

    IoStatus_t status = await_idle(bus, time);
    if (!status)
        status = free_sda(bus, time);
    if (!status) {
        choose_target(bus, address);
        status = run(bus, &transfer, time);
    }
    if (status == IO_STUCK)
        restart(bus);
    os_driver_release(bus->mutex);
    return status;
}
