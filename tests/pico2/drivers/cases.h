/* What the cases share. Each file is the case of one driver, and main.c chooses. */
#pragma once

#include <assert.h>
#include <drv/led.h>
#include <kernel/smartos.h>
#include <stdlib.h>
#include <string.h>

void check_adc(void);
void check_flash(void);
void check_gpio(void);
void check_i2c(void);
void check_pwm(void);
void check_spi(void);
void check_uart(void);

/* Runs `work` on core 2 from now on, and waits for its end. */
void start_other(void (*work)(void));
void await_other(void);

/* The orders of the saboteur. */
enum { HOLD_SDA = 1, HOLD_SCL = 2, HOLD_RX = 4 };

static inline void hold(uint16_t orders)
{
    for (int led = 0; led < 3; led++)
        LEDsetState(LED_01 + led, orders >> led & 1 ? LED_ON : LED_OFF);
}

static inline void fill(uint8_t *bytes, size_t count, unsigned seed)
{
    for (size_t index = 0; index < count; index++)
        bytes[index] = (uint8_t)((index + seed) * 2654435761U >> 13);
}

/* Asserts that `statement` takes from `least` to `most` microseconds. */
#define TAKES(least, most, statement)                               \
    do {                                                            \
        Time_t began_ = getTime();                                  \
        statement;                                                  \
        Time_t spent_ = getTime() - began_;                         \
        assert(spent_ + 1 > OS_US(least) && spent_ <= OS_US(most)); \
    } while (0)
