/* Reaches the RP2350's registers past the port, by the data sheet's addresses. */
#pragma once

#include <assert.h>
#include <kernel/smartos.h>
#include <stdlib.h>

#define AT(address)      (*(volatile uint32_t *)(address))
#define SET(address)     AT((address) + 0x2000)
#define CLEAR(address)   AT((address) + 0x3000)
#define AWAIT(condition) while (!(condition))

#define CSR_PUT(csr, value) __asm__ volatile("csrw " #csr ", %0" : : "r"(value) : "memory")
#define CSR_DO(how, csr, operand)                                                          \
    ({                                                                                     \
        uint32_t old_;                                                                     \
        __asm__ volatile(#how " %0, " #csr ", %1" : "=r"(old_) : "r"(operand) : "memory"); \
        old_;                                                                              \
    })
#define CSR_GET(csr)                                                    \
    ({                                                                  \
        uint32_t value_;                                                \
        __asm__ volatile("csrr %0, " #csr : "=r"(value_) : : "memory"); \
        value_;                                                         \
    })

enum {
    XIP = 0x10000000,
    CLK_REF = 0x40010030,
    CLK_SYS = 0x4001003c,
    CLK_PERI = 0x40010048,
    CLK_ADC = 0x4001006c,
    PSM = 0x40018000,
    RESETS = 0x40020000,
    IO = 0x40028000,
    PADS = 0x40038000,
    XOSC = 0x40048000,
    PLL_SYS = 0x40050000,
    PLL_USB = 0x40058000,
    BUSCTRL = 0x40068000,
    UART0 = 0x40070000,
    UART1 = 0x40078000,
    SPI0 = 0x40080000,
    I2C0 = 0x40090000,
    ADC = 0x400a0000,
    PWM = 0x400a8000,
    TIMER1 = 0x400b8000,
    QMI = 0x400d0000,
    WATCHDOG = 0x400d8000,
    TICKS = 0x40108000,
    DMA = 0x50000000,
};
#define SIO 0xd0000000u

enum { RESET_ADC = 0, RESET_I2C0 = 4, RESET_IO_QSPI = 7, RESET_PLL_SYS = 14, RESET_PLL_USB };
enum { RESET_PWM = 16, RESET_SPI0 = 18, RESET_TIMER1 = 24, RESET_UART1 = 27 };
enum { PAD_IE = 0x40, PAD_OD = 0x80, PAD_ISO = 0x100, PAD_PULL_UP = 8, CLOCK_ENABLE = 0x800 };

#define PIN(number) AT(IO + 4 + 8 * (number))
#define PAD(number) AT(PADS + 4 + 4 * (number))

/* No interrupts, and none of the port's PMP regions. */
static inline void take_over(void)
{
    CSR_DO(csrrc, mstatus, 8);
    CSR_PUT(0xbd0, 0);
}

static inline void restart(int block)
{
    SET(RESETS) = 1u << block;
    CLEAR(RESETS) = 1u << block;
    AWAIT(AT(RESETS + 8) >> block & 1);
}

static inline void connect(int pin, int function)
{
    PIN(pin) = function;
    PAD(pin) = PAD_IE | PAD_PULL_UP;
}

typedef uintptr_t RomFunction_t(uintptr_t, uintptr_t, uintptr_t, uintptr_t);

#define ROM_LOOKUP(pointer, code)                                          \
    ((RomFunction_t *)(AT((pointer) & ~3) >> (pointer) % 4 * 8 & 0xffff))( \
        (code)[0] | (code)[1] << 8, 1, 0, 0)
#define ROM(code, a, b, c, d) ((RomFunction_t *)ROM_LOOKUP(0x7dfa, code))(a, b, c, d)
