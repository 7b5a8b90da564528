/* The board calls one of these for each `type` in use, once the clocks run. Each takes its devices
 * out of reset and connects their pins. RAM is not filled yet, so they use only constants. */
#ifndef OS_DRIVERS_RP2350_START_H
#define OS_DRIVERS_RP2350_START_H

void os_adc_start(void);
void os_flash_start(void);
void os_gpio_start(void);
void os_i2c_start(void);
void os_pwm_start(void);
void os_spi_start(void);
void os_uart_start(void);

#endif
