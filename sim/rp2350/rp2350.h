/* The wires between the RP2350's blocks. Each block has a file of its name, whose first comment
 * gives its section of the data sheet. */
#pragma once

#include "block.h"

extern struct block sio_block, xosc_block, clocks_block, ticks_block, resets_block, psm_block,
    pads_block, io_block, watchdog_block, dma_block, busctrl_block, pwm_block, adc_block,
    bootram_block, qmi_block, qspi_pads_block;
extern struct block pll_blocks[2], timer_blocks[2], uart_blocks[2], spi_blocks[2], i2c_blocks[2];

/* Clocks */

enum tick { TICK_TIMER0 = 2, TICK_TIMER1, TICK_WATCHDOG, TICK_RISCV, TICKS };

extern struct clock rosc, xosc, plls[2], clk_ref, clk_sys, clk_peri, clk_usb, clk_hstx, clk_adc;
extern struct clock ticks[TICKS];

extern bool is_stepping_a2; /* or else A3 or A4, whose clocks start otherwise */

/* Whether an enabled generator takes its clock from `source`. Returns its name, or null. */
const char *clocks_user_of(const struct clock *source);

/* Resets */

enum {
    RESET_ADC = BIT(0),
    RESET_BUSCTRL = BIT(1),
    RESET_DMA = BIT(2),
    RESET_HSTX = BIT(3),
    RESET_I2C0 = BIT(4),
    RESET_I2C1 = BIT(5),
    RESET_IO_BANK0 = BIT(6),
    RESET_IO_QSPI = BIT(7),
    RESET_PADS_BANK0 = BIT(9),
    RESET_PADS_QSPI = BIT(10),
    RESET_PLL_SYS = BIT(14),
    RESET_PLL_USB = BIT(15),
    RESET_PWM = BIT(16),
    RESET_SPI0 = BIT(18),
    RESET_SPI1 = BIT(19),
    RESET_TIMER0 = BIT(23),
    RESET_TIMER1 = BIT(24),
    RESET_UART0 = BIT(26),
    RESET_UART1 = BIT(27),
    RESET_USBCTRL = BIT(28),
};

/* Refuses a block that is not out of reset. */
void resets_check(const struct block *block);
void resets_release(uint32_t mask);
void resets_see_clocks(void);

/* Resets the blocks and the cores, and leaves them as the boot ROM does. SRAM keeps its bits. */
void psm_reset_chip(bool includes_xosc);

/* The watchdog asks for a reset. It happens at the next `psm_serve_reset`, between instructions. */
void psm_request_reset(void);
void psm_serve_reset(void);

/* Interrupts and DMA requests */

enum irq {
    IRQ_TIMER0 = 0, /* four each */
    IRQ_PWM = 8,
    IRQ_DMA = 10,
    IRQ_IO_BANK0 = 21,
    IRQ_SIO_FIFO = 25,
    IRQ_SIO_BELL = 26,
    IRQ_SIO_MTIMECMP = 29,
    IRQ_SPI0 = 31,
    IRQ_UART0 = 33,
    IRQ_ADC = 35,
    IRQ_I2C0 = 36,
    IRQS = 52,
};

void irq_set(unsigned irq, bool level); /* at both cores */
void irq_set_at(unsigned core, unsigned irq, bool level);

/* A transmitter's request comes first, then its receiver's, then the next instance's. */
enum dreq { DREQ_SPI0 = 24, DREQ_UART0 = 28, DREQ_PWM = 32, DREQ_I2C0 = 44, DREQ_ADC = 48 };

void dma_request(unsigned dreq, bool level);
void dma_pulse(unsigned dreq);
bool dma_listens_to(unsigned dreq);

/* Pins. A mask has a bit for each GPIO. */

enum { PINS = 30, ALL_PINS = BIT(PINS) - 1 };

enum function {
    FUNCTION_SPI = 1,
    FUNCTION_UART,
    FUNCTION_I2C,
    FUNCTION_PWM,
    FUNCTION_SIO,
    FUNCTION_UART_AUX = 11,
    FUNCTION_NONE = 31,
};

/* `pins` are all that can carry one signal of a block; those count that select `function`. */
void io_drive(enum function function, uint32_t pins, uint32_t levels, uint32_t enables);
uint32_t io_selected(enum function function, uint32_t pins);
bool io_sense(enum function function, uint32_t pins);
uint32_t io_inputs(void);
bool io_has_interrupts(void); /* whether any pin's is enabled */

/* Takes the pads' levels again, after any change on either side of them. */
void io_update(void);

/* Returns the inputs that the pads give, when they get these outputs. */
uint32_t pads_exchange(uint32_t levels, uint32_t enables);

/* Each refuses unless all these pads can carry the signal `what`. */
void pads_require_output(uint32_t pins, const char *what);
void pads_require_input(uint32_t pins, const char *what);
void pads_require_analog(unsigned pin);
uint32_t pads_isolated(void);

/* Refuses a pin that has a function, and whose pad has never been connected. */
void io_check_isolation(void);

/* The cores' FIFOs, for core 1's launch. */
bool sio_send(unsigned core, uint32_t word);
bool sio_receive(unsigned core, uint32_t *word);

void uarts_see_pins(void);

/* UART0, for the terminal */

bool uart_is_listening(void);
bool uart_has_room(void);
void uart_receive(uint8_t byte);
bool uart_is_sending(void);
