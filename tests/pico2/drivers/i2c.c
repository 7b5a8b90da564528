/* A memory that refuses bytes and stretches the clock, a missing target, stuck wires, timeouts all
 * through a read, and two cores on one bus. */
#include "cases.h"
#include <dev/i2c.h>

enum { MEMORY = 0x50, STRETCH = 63 };

static IoStatus_t put(const void *data, size_t bytes)
{
    return i2cTransferUntil(&i2c_slow, MEMORY, data, bytes, NULL, 0, FOREVER);
}

static IoStatus_t get(uint8_t place, void *data, size_t bytes, Time_t time)
{
    return i2cTransferUntil(&i2c_slow, MEMORY, &place, 1, data, bytes, time);
}

static void round_trip(uint8_t place, size_t bytes)
{
    uint8_t out[41] = {place}, in[40];
    fill(out + 1, bytes, (unsigned)getTime());
    assert(put(out, 1 + bytes) == IO_OK && get(place, in, bytes, FOREVER) == IO_OK);
    assert(!memcmp(in, out + 1, bytes));
}

static void use_upper_half(void)
{
    for (int round = 0; round < 3; round++)
        round_trip(20, 5);
}

void check_i2c(void)
{
    uint8_t in[40];
    for (size_t bytes = 15; bytes <= 18; bytes++) /* the stop lies around the FIFO's end */
        round_trip(0, bytes);
    TAKES(1912, 2200, round_trip(0, 40)); /* 85 bytes at 400 kHz */

    assert(put(NULL, 0) == IO_OK);
    assert(put("\x05\x11\x22", 3) == IO_OK && put("\x05", 1) == IO_OK);
    assert(i2cTransferUntil(&i2c_slow, MEMORY, NULL, 0, in, 2, FOREVER) == IO_OK);
    assert(!memcmp(in, "\x11\x22", 2));
    assert(put("\x3F\x00\x01\x02", 4) == IO_REFUSED);
    assert(i2cTransferUntil(&i2c_slow, 0x51, in, 40, NULL, 0, FOREVER) == IO_NO_DEVICE);
    assert(i2cTransferUntil(&i2c_slow, 0x51, NULL, 0, NULL, 0, FOREVER) == IO_NO_DEVICE);

    assert(put((uint8_t[]){STRETCH, 30}, 2) == IO_OK);
    TAKES(690, 780, assert(get(5, in, 2, FOREVER) == IO_OK && !memcmp(in, "\x11\x22", 2)));
    assert(put((uint8_t[]){STRETCH, 0}, 2) == IO_OK);

    hold(HOLD_SDA);
    TAKES(90, 400, assert(put(NULL, 0) == IO_STUCK));
    hold(HOLD_SCL);
    TAKES(1000, 2100, assert(put(NULL, 0) == IO_STUCK));
    TAKES(100, 130, assert(get(0, in, 1, getTimeAfter(OS_US(100))) == IO_TIMEOUT));
    hold(0);
    round_trip(0, 3);

    assert(put("\x00\x00\x00\x00\x00\x00\xA5", 7) == IO_OK);
    for (Time_t ns = 0; ns < OS_US(150); ns += 9300) {
        assert(get(0, in, 5, getTimeAfter(ns)) == IO_TIMEOUT);
        assert(get(4, in, 2, FOREVER) == IO_OK && !memcmp(in, "\x00\xA5", 2));
    }

    /* A reset in the middle of a read leaves the target sending zeros. The next call finds the
     * controller as from the reset of a stuck bus. */
    assert(get(0, in, 5, getTimeAfter(OS_US(95))) == IO_TIMEOUT);
    hold(HOLD_SCL);
    assert(put(NULL, 0) == IO_STUCK);
    hold(0);
    assert(get(4, in, 2, FOREVER) == IO_OK && !memcmp(in, "\x00\xA5", 2));

    start_other(use_upper_half);
    for (int round = 0; round < 3; round++)
        round_trip(0, 5);
    await_other();
}
