/* Two targets in all four modes, polled and asleep; parts; timeouts; two cores on one bus. */
#include "cases.h"
#include <dev/spi.h>

static void exchange(const SpiTarget_t *target, size_t bytes)
{
    uint8_t out[129], in[129], sum = 0x5A;
    fill(out, bytes, bytes);
    assert(spiTransferUntil(target, out, in, bytes, FOREVER) == IO_OK);
    for (size_t index = 0; index < bytes; sum += out[index++])
        assert(in[index] == sum);
}

static void use_second_target(void)
{
    for (size_t bytes = 1; bytes < 12; bytes++)
        exchange(&(SpiTarget_t){&spi_fast, 1, 2, 12500000}, bytes);
}

void check_spi(void)
{
    for (uint8_t mode = 0; mode < 4; mode++) {
        uint8_t select = mode == 1 || mode == 2;
        exchange(&(SpiTarget_t){&spi_fast, select, mode, 25000000}, 129);
        exchange(&(SpiTarget_t){&spi_fast, select, mode, 3000000}, 1);
    }

    /* 0.9 MHz is no even divisor, and gives 150 / 168. */
    const SpiTarget_t slow = {&spi_fast, 0, 0, 900000};
    TAKES(3584, 4400, assert(!spiTransferUntil(&slow, NULL, NULL, 400, FOREVER)));
    TAKES(800, 1700, exchange(&(SpiTarget_t){&spi_fast, 0, 0, 40000}, 4));

    uint8_t both[2] = {1, 2}, in[2];
    const SpiPart_t parts[] = {{"\x10", NULL, 1}, {NULL, NULL, 0}, {both, both, 2}, {NULL, in, 2}};
    assert(spiTransferPartsUntil(&slow, parts, 4, FOREVER) == IO_OK);
    assert(!memcmp(both, "\x6A\x6B", 2) && !memcmp(in, "\x6D\x6C", 2));

    for (Time_t ns = 0; ns < OS_US(40); ns += 2700) {
        TAKES(0, 60,
              assert(spiTransferUntil(&slow, NULL, NULL, 70, getTimeAfter(ns)) == IO_TIMEOUT));
        exchange(&slow, 2);
    }

    start_other(use_second_target);
    for (size_t bytes = 1; bytes < 12; bytes++)
        exchange(&(SpiTarget_t){&spi_fast, 0, 0, 5000000}, bytes);
    await_other();
}
