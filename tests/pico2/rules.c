/* Breaks one of the model's rules: the one that test_rules.py has chosen. Each states a part of its
 * refusal, which must blame one of its lines. */
#include "raw.h"

#define RULE(refusal) if (chosen == __COUNTER__)

static const volatile int chosen __attribute__((section(".rodata"))) = -1;
static uint32_t words[64];

#define PAUSE(us) burnFor(OS_US(us))

/* Leaves the PLLs and XOSC unused. */
static void run_from_rosc(void)
{
    AT(CLK_PERI) &= ~CLOCK_ENABLE;
    AT(CLK_ADC) &= ~CLOCK_ENABLE;
    CLEAR(CLK_SYS) = 1;
    AWAIT(AT(CLK_SYS + 8) == 1);
    CLEAR(CLK_REF) = 3;
    AWAIT(AT(CLK_REF + 8) == 1);
    restart(RESET_PLL_SYS);
    restart(RESET_PLL_USB);
}

static void stop_xosc(void)
{
    run_from_rosc();
    AT(XOSC) = 0xd1eaa0;
}

static void set_pll(uint32_t refdiv, uint32_t fbdiv, uint32_t postdivs)
{
    CLEAR(CLK_ADC) = CLOCK_ENABLE;
    restart(RESET_PLL_USB);
    AT(PLL_USB) = refdiv;
    AT(PLL_USB + 8) = fbdiv;
    AT(PLL_USB + 12) = postdivs;
}

static void start_pll(uint32_t fbdiv, uint32_t postdivs)
{
    set_pll(1, fbdiv, postdivs);
    AT(PLL_USB + 4) = 4;
    AWAIT(AT(PLL_USB) >> 31);
}

static void start_uart1(void)
{
    restart(RESET_UART1);
    AT(UART1 + 0x24) = 10;
    AT(UART1 + 0x2c) = 0x70;
    AT(UART1 + 0x30) = 0x301;
}

static void start_spi(uint32_t format, uint32_t prescale)
{
    restart(RESET_SPI0);
    AT(SPI0) = format;
    AT(SPI0 + 0x10) = prescale;
    AT(SPI0 + 4) = 2;
}

static void set_i2c(uint32_t high, uint32_t low, uint32_t hold)
{
    restart(RESET_I2C0);
    AT(I2C0 + 0x1c) = high;
    AT(I2C0 + 0x20) = low;
    AT(I2C0 + 0x7c) = hold;
}

static void start_adc(uint32_t channel)
{
    start_pll(100, 0x55000);
    SET(CLK_ADC) = CLOCK_ENABLE;
    restart(RESET_ADC);
    AT(ADC) = channel << 12 | 1;
    AWAIT(AT(ADC) & 0x100);
}

/* Channel 5, from and to `words`. */
enum { CHANNEL = DMA + 5 * 0x40, ALONE = 5 << 13, WORDS = 2 << 2 | 1, UNPACED = 63 << 17 };

static void set_dma(uint32_t count)
{
    AT(CHANNEL) = AT(CHANNEL + 4) = (uintptr_t)words;
    AT(CHANNEL + 8) = count;
}

enum { DIRECT = 6 << 22 | 1, SELECT = 4, NO_ANSWER = 1 << 20 };

#define SEND(byte)                        \
    do {                                  \
        AT(QMI + 4) = NO_ANSWER | (byte); \
        AWAIT(!(AT(QMI) & 2));            \
    } while (0)

static void erase_directly(void)
{
    AT(QMI) = DIRECT | SELECT;
    SEND(0x06);
    AT(QMI) = DIRECT;
    AT(QMI) = DIRECT | SELECT;
    SEND(0x20);
    for (int i = 0; i < 3; i++)
        SEND(0x10);
    AT(QMI) = DIRECT;
}

static void break_a_rule_of_the_bus(void)
{
    RULE ("0x50200000 is in PIO0, which the model leaves out") {
        AT(0x50200000);
    }
    RULE ("the model knows no register at 0x40300000") {
        AT(0x40300000) = 1;
    }
    RULE ("UART0: the model knows no register at offset 0x10") {
        AT(UART0 + 0x10);
    }
    RULE ("SIO.GPIO_OUT: SIO has no set, clear or XOR alias") {
        SET(SIO + 0x10) = 1;
    }
    RULE ("RESETS.RESET_DONE: it is read-only") {
        AT(RESETS + 8) = 0;
    }
    RULE ("BUSCTRL.BUS_PRIORITY: a store of 8 bits is repeated") {
        *(volatile char *)BUSCTRL = 1;
    }
    RULE ("BUS_PRIORITY: 0x00000003 sets the reserved bits 0x00000002") {
        AT(BUSCTRL) = 3;
    }
    RULE ("UART1.UARTCR: UART1 is still in reset: clear its bit") {
        AT(UART1 + 0x30) = 0;
    }
    RULE ("SPI0.SSPCR0: SPI0 is still in reset: wait for RESETS.RESET_DONE") {
        CLEAR(RESETS) = 1 << RESET_SPI0;
        AT(SPI0) = 7;
    }
    RULE ("ADC is still in reset: the ADC stays in reset until clk_adc runs") {
        CLEAR(CLK_ADC) = CLOCK_ENABLE;
        CLEAR(RESETS) = 1 << RESET_ADC;
        PAUSE(9);
        AT(ADC);
    }
    RULE ("RESETS.RESET_DONE: the core waits for ever, as a UART or an SPI stays in reset") {
        CLEAR(CLK_PERI) = CLOCK_ENABLE;
        CLEAR(RESETS) = 1 << RESET_UART1;
        AWAIT(AT(RESETS + 8) >> RESET_UART1 & 1);
    }
    RULE ("UART0.UARTFR: clk_peri is not running") {
        CLEAR(CLK_PERI) = CLOCK_ENABLE;
        AT(UART0 + 0x18);
    }
    RULE ("a store to 0x10000000, in flash, which the chip drops") {
        AT(XIP) = 0;
    }
    RULE ("a store to 0x00002000, in the boot ROM") {
        AT(0x2000) = 0;
    }
    RULE ("PSM.FRCE_OFF: the model lets only core 0 force anything off") {
        SET(PSM + 4) = 1 << 21;
    }
}

static void break_a_rule_of_the_cores(void)
{
    RULE ("lr.w and sc.w never succeed at 0x10000000") {
        __asm__ volatile("lr.w zero, (%0)" ::"r"(XIP));
    }
    RULE ("mret enters user mode") {
        CSR_DO(csrrc, mstatus, 0x1800);
        __asm__ volatile("mret");
    }
    RULE ("mstatus.MPRV is for user mode") {
        CSR_DO(csrrs, mstatus, 1 << 17);
    }
    RULE ("mtvec: a table of vectors at 0x20000020 is not aligned") {
        CSR_PUT(mtvec, 0x20000021);
    }
    RULE ("CSR 0x7a0 is of the debug triggers") {
        CSR_PUT(0x7a0, 0);
    }
    RULE ("pmpcfg0: region 1 must be off or NAPOT") {
        CSR_PUT(pmpcfg0, 0x0f00);
    }
    RULE ("pmpaddr8 is fixed") {
        CSR_PUT(pmpaddr8, 0);
    }
}

static void break_a_rule_of_the_clocks(void)
{
    RULE ("XOSC.CTRL: XOSC stops while clk_ref runs from it") {
        AT(XOSC) = 0xd1eaa0;
    }
    RULE ("XOSC.CTRL: ENABLE is 0x123") {
        AT(XOSC) = 0x123aa0;
    }
    RULE ("FREQ_RANGE is 0xaa3") {
        stop_xosc();
        AT(XOSC) = 0xfabaa3;
    }
    RULE ("STARTUP gives the crystal 981 us") {
        stop_xosc();
        AT(XOSC + 12) = 46;
        AT(XOSC) = 0xfabaa0;
    }
    RULE ("XOSC.STATUS: the core waits for ever, as XOSC is not enabled") {
        stop_xosc();
        AWAIT(AT(XOSC + 4) >> 31);
    }
    RULE ("CLK_REF_CTRL: clk_ref is switched to XOSC, which is not running yet") {
        stop_xosc();
        AT(XOSC) = 0xfabaa0;
        AT(CLK_REF) = 2;
    }
    RULE ("the PLL starts before XOSC is stable") {
        stop_xosc();
        set_pll(1, 100, 0x55000);
        AT(PLL_USB + 4) = 4;
    }
    RULE ("PLL_USB.PWR: REFDIV is 3") {
        set_pll(3, 250, 0x55000);
        AT(PLL_USB + 4) = 4;
    }
    RULE ("FBDIV is 321") {
        set_pll(2, 321, 0x55000);
        AT(PLL_USB + 4) = 4;
    }
    RULE ("the VCO would run at 744 MHz") {
        set_pll(1, 62, 0x55000);
        AT(PLL_USB + 4) = 4;
    }
    RULE ("the VCO would run at 1608 MHz") {
        set_pll(1, 134, 0x55000);
        AT(PLL_USB + 4) = 4;
    }
    RULE ("POSTDIV1 and POSTDIV2 must be from 1 to 7") {
        set_pll(1, 100, 0x50000);
        AT(PLL_USB + 4) = 4;
    }
    RULE ("the model leaves out BYPASS") {
        SET(PLL_SYS) = 0x100;
    }
    RULE ("PLL_SYS.PRIM: PLL_SYS changes while clk_sys runs from it") {
        AT(PLL_SYS + 12) = 0x77000;
    }
    RULE ("RESETS.RESET: PLL_SYS changes while clk_sys runs from it") {
        SET(RESETS) = 1 << RESET_PLL_SYS;
    }
    RULE ("PLL_USB.CS: the core waits for ever, as the PLL is powered down") {
        set_pll(1, 100, 0x55000);
        AWAIT(AT(PLL_USB) >> 31);
    }
    RULE ("clk_adc is switched to PLL_USB, which is not running yet") {
        set_pll(1, 100, 0x55000);
        AT(PLL_USB + 4) = 4;
        SET(CLK_ADC) = CLOCK_ENABLE;
    }
    RULE ("clk_adc would run at 60 MHz, and its limit is 48") {
        start_pll(100, 0x54000);
        SET(CLK_ADC) = CLOCK_ENABLE;
    }
    RULE ("clk_sys would run at 156 MHz") {
        AT(PLL_SYS + 8) = 130;
    }
    RULE ("CLK_SYS_CTRL: AUXSRC changes while clk_sys runs from it") {
        AT(CLK_SYS) = 3 << 5 | 1;
    }
    RULE ("CLK_PERI_CTRL: AUXSRC changes while clk_peri runs from it") {
        AT(CLK_PERI) = 4 << 5;
    }
    RULE ("the model leaves out this source of clk_ref") {
        AT(CLK_REF) = 3;
    }
    RULE ("TICKS.PROC0_CTRL: the generator is enabled with CYCLES at 0") {
        AT(TICKS) = 1;
    }
    RULE ("TICKS.PROC0_CYCLES: it changes while the generator is enabled") {
        AT(TICKS + 4) = 12;
        AT(TICKS) = 1;
        AT(TICKS + 4) = 6;
    }
    RULE ("SIO.MTIME: it stands still") {
        AT(TICKS + 0x3c) = 0;
        AT(SIO + 0x1a4) = 1;
        AT(SIO + 0x1b0);
    }
    RULE ("TIMER1.TIMERAWL: the timer stands still") {
        AT(TICKS + 0x24) = 0;
        restart(RESET_TIMER1);
        AT(TIMER1 + 0x28);
    }
    RULE ("the watchdog is enabled, but its generator") {
        AT(TICKS + 0x30) = 0;
        AT(WATCHDOG) = 1 << 30;
    }
    RULE ("the watchdog fires, and resets nothing") {
        AT(PSM + 8) = 0;
        AT(WATCHDOG + 4) = 5;
        AT(WATCHDOG) = 1 << 30;
    }
    RULE ("a reset that starts after RESETS") {
        AT(PSM + 8) = 3 << 23;
        AT(WATCHDOG) = 1u << 31;
    }
}

static void break_a_rule_of_the_pins(void)
{
    RULE ("IO_BANK0.GPIO20_CTRL: GP20 has a function, but its pad stays isolated") {
        PIN(20) = 5;
    }
    RULE ("the Pico 2's package has GP0 to GP29") {
        PIN(30) = 5;
    }
    RULE ("function 6 is not one that the model has") {
        PIN(20) = 6;
    }
    RULE ("it selects 1.8 V") {
        AT(PADS) = 1;
    }
    RULE ("PROC0_INTE2: its interrupt needs GP20, but PADS_BANK0.GPIO20 has IE clear") {
        PAD(20) = 0;
        AT(IO + 0x250) = 8 << 16;
    }
    RULE ("the UART's TX needs GP20, but PADS_BANK0.GPIO20 has ISO set") {
        start_uart1();
        PIN(20) = 2;
        AT(UART1) = 'x';
    }
    RULE ("the UART's TX needs GP0, but PADS_BANK0.GPIO0 has OD set") {
        PAD(0) = PAD_OD;
        AT(UART0) = 'x';
    }
    RULE ("the ADC needs GP26, but PADS_BANK0.GPIO26 has ISO set, which keeps its pull-down on") {
        start_adc(0);
        PAD(26) = PAD_ISO | PAD_OD;
        SET(ADC) = 4;
    }
    RULE ("the ADC needs GP27, but PADS_BANK0.GPIO27 has IE set") {
        start_adc(1);
        PAD(27) = PAD_IE;
        SET(ADC) = 4;
    }
}

static void break_a_rule_of_the_uarts(void)
{
    RULE ("UART0.UARTDR: the UART runs at 118671 baud, and the terminal at 115200") {
        AT(UART0 + 0x24) = 79;
        AT(UART0 + 0x28) = 0;
        AT(UART0 + 0x2c) = 0x70;
        AT(UART0) = 'x';
    }
    RULE ("the terminal needs frames of 8 bits with no parity") {
        AT(UART0 + 0x2c) = 0x72;
        AT(UART0) = 'x';
    }
    RULE ("clk_peri runs from the ring oscillator") {
        run_from_rosc();
        PAUSE(1);
        SET(CLK_PERI) = CLOCK_ENABLE;
        AT(UART0) = 'x';
    }
    RULE ("the new divisor has no effect until UARTLCR_H is written") {
        AT(UART0 + 0x24) = 9;
        AT(UART0) = 'x';
    }
    RULE ("must be from 1 to 65535") {
        restart(RESET_UART1);
        AT(UART1 + 0x30) = 0x301;
    }
    RULE ("the model leaves out SIREN, CTSEN and BRK") {
        SET(UART0 + 0x30) = 2;
    }
    RULE ("the UART sends, but no pin has its TX") {
        start_uart1();
        AT(UART1) = 'x';
    }
    RULE ("UART1 gets its RX pin after UARTCR has enabled it") {
        start_uart1();
        PIN(21) = 2;
    }
    RULE ("the terminal sends, but GP1 does not have the UART") {
        PIN(1) = 5;
        AT(UART0 + 0x38) = 0x10;
        AT(UART0 + 0x30) = 0x301;
        PAUSE(3000);
    }
    RULE ("UARTDR: it is read while the receiver is empty") {
        AT(UART0);
    }
    RULE ("so the byte is lost") {
        for (int i = 0; i < 34; i++)
            AT(UART0) = 'x';
    }
    RULE ("UARTLCR_H: it changes in the middle of a frame") {
        AT(UART0) = 'x';
        AT(UART0 + 0x2c) = 0x78;
    }
    RULE ("the levels 5 to 7 are reserved") {
        AT(UART0 + 0x34) = 5;
    }
    RULE ("UARTCR does not enable the transmitter") {
        AT(UART0 + 0x30) = 0;
        AT(UART0) = 'x';
        AWAIT(AT(UART0 + 0x18) & 0x80);
    }
}

static void break_a_rule_of_the_serial_buses(void)
{
    RULE ("only a master, in Motorola's format") {
        start_spi(0x17, 2);
        AT(SPI0 + 8) = 0;
    }
    RULE ("DSS in SSPCR0 must give 4 to 16 bits") {
        start_spi(0, 2);
        AT(SPI0 + 8) = 0;
    }
    RULE ("SSPDR: SSPCPSR must be an even number") {
        start_spi(7, 0);
        AT(SPI0 + 8) = 0;
    }
    RULE ("SSPCPSR: it must be an even number") {
        start_spi(7, 2);
        AT(SPI0 + 0x10) = 3;
    }
    RULE ("no pin has its SCK") {
        start_spi(7, 2);
        AT(SPI0 + 8) = 0;
    }
    RULE ("SSPDR: it is read while the receiver is empty") {
        start_spi(7, 2);
        AT(SPI0 + 8);
    }
    RULE ("SSPCR0: it changes in the middle of a frame") {
        start_spi(7, 200);
        connect(18, 1);
        AT(SPI0 + 8) = 0;
        AT(SPI0) = 0x47;
    }
    RULE ("so the word is lost") {
        start_spi(7, 200);
        connect(18, 1);
        for (int i = 0; i < 10; i++)
            AT(SPI0 + 8) = 0;
    }
    RULE ("only a master, with addresses of 7 bits") {
        set_i2c(99, 99, 1);
        AT(I2C0) = 0x75;
        AT(I2C0 + 0x6c) = 1;
        AT(I2C0 + 0x10) = 0;
    }
    RULE ("LCNT must exceed IC_FS_SPKLEN") {
        set_i2c(200, 14, 1);
        AT(I2C0 + 0x6c) = 1;
        AT(I2C0 + 0x10) = 0;
    }
    RULE ("IC_SDA_HOLD is longer") {
        set_i2c(99, 99, 98);
        AT(I2C0 + 0x6c) = 1;
        AT(I2C0 + 0x10) = 0;
    }
    RULE ("SCL would run above 1 MHz") {
        set_i2c(50, 50, 1);
        AT(I2C0 + 0x6c) = 1;
        AT(I2C0 + 0x10) = 0;
    }
    RULE ("no pin has the I2C's SDA") {
        set_i2c(99, 99, 1);
        AT(I2C0 + 0x6c) = 1;
        AT(I2C0 + 0x10) = 0;
    }
    RULE ("IC_TAR: the chip ignores this write while IC_ENABLE is set") {
        set_i2c(99, 99, 1);
        AT(I2C0 + 0x6c) = 1;
        AT(I2C0 + 4) = 9;
    }
    RULE ("the command is lost, as IC_ENABLE is clear") {
        set_i2c(99, 99, 1);
        AT(I2C0 + 0x10) = 0;
    }
    RULE ("IC_DATA_CMD: it is read while the receiver is empty") {
        set_i2c(99, 99, 1);
        AT(I2C0 + 0x10);
    }
}

static void break_a_rule_of_pwm_adc_or_dma(void)
{
    RULE ("PWM.CH1_CSR: the model leaves out the modes that count pin B") {
        restart(RESET_PWM);
        AT(PWM + 0x14) = 0x10;
    }
    RULE ("the model leaves out PH_ADV and PH_RET") {
        restart(RESET_PWM);
        AT(PWM) = 0x80;
    }
    RULE ("the counter is above TOP") {
        restart(RESET_PWM);
        AT(PWM + 8) = 99;
        AT(PWM + 0x10) = 9;
        AT(PWM) = 1;
    }
    RULE ("clk_adc runs at 24 MHz") {
        start_adc(4);
        AT(CLK_ADC + 4) = 2 << 16;
        SET(ADC) = 4;
    }
    RULE ("the channels 0 to 4") {
        start_adc(5);
        SET(ADC) = 4;
    }
    RULE ("the temperature sensor is read while TS_EN is clear") {
        start_adc(4);
        SET(ADC) = 4;
    }
    RULE ("START_ONCE is lost") {
        start_adc(4);
        SET(ADC) = 6;
        SET(ADC) = 4;
    }
    RULE ("ADC.FIFO: it is read while it is empty") {
        start_adc(4);
        AT(ADC + 12);
    }
    RULE ("the ADC is not enabled") {
        start_adc(4);
        AT(ADC) = 0;
        AWAIT(AT(ADC) & 0x100);
    }
    RULE ("DMA.CH5_CTRL_TRIG: DATA_SIZE or the count's MODE") {
        set_dma(1);
        AT(CHANNEL + 12) = ALONE | UNPACED | 13;
    }
    RULE ("not aligned to the transfer's 4 bytes") {
        set_dma(1);
        AT(CHANNEL) += 2;
        AT(CHANNEL + 12) = ALONE | UNPACED | WORDS;
    }
    RULE ("the requests other than 24 to 48 and 63") {
        set_dma(1);
        AT(CHANNEL + 12) = ALONE | WORDS;
    }
    RULE ("(erratum E8)") {
        set_dma(0);
        AT(CHANNEL + 12) = UNPACED | WORDS;
    }
    RULE ("(erratum E5)") {
        set_dma(1);
        AT(CHANNEL + 12) = 48 << 17 | WORDS;
        AT(DMA + 0x464) = 1 << 5;
    }
    RULE ("started before its bus error is cleared") {
        set_dma(1);
        AT(CHANNEL) = SIO;
        AT(CHANNEL + 12) = ALONE | UNPACED | WORDS;
        PAUSE(1);
        AT(CHANNEL + 0x1c) = 1;
    }
}

static void break_a_rule_of_flash(void)
{
    RULE ("0x10400000 is outside the Pico 2's 4 MiB") {
        AT(XIP + (4 << 20));
    }
    RULE ("after a reset of the QSPI pins") {
        restart(RESET_IO_QSPI);
        AT(XIP);
    }
    RULE ("from flash while the QMI is in direct mode") {
        AT(QMI) = DIRECT;
        AT(XIP);
    }
    RULE ("0x10000004 is read or fetched from flash while that is being written") {
        erase_directly();
        AT(QMI) = 0;
        AT(XIP + 4);
    }
    RULE ("the cache may hold its old contents") {
        ROM("EX", 0, 0, 0, 0);
        ROM("RE", 1 << 20, 4096, 0, 0);
        AT(XIP + (1 << 20));
    }
    RULE ("cache maintenance by address") {
        AT(0x18000004) = 0;
    }
    RULE ("the flash ignores command 0x03, as it is still busy") {
        erase_directly();
        AT(QMI) = DIRECT | SELECT;
        SEND(0x03);
    }
    RULE ("as no write enable has come before it") {
        AT(QMI) = DIRECT | SELECT;
        SEND(0x02);
        AT(QMI) = DIRECT;
    }
    RULE ("the flash ignores command 0xd8, as it ends after 1 bytes") {
        AT(QMI) = DIRECT | SELECT;
        SEND(0x06);
        AT(QMI) = DIRECT;
        AT(QMI) = DIRECT | SELECT;
        SEND(0xd8);
        AT(QMI) = DIRECT;
    }
    RULE ("the model leaves out the flash's command 0x4b") {
        AT(QMI) = DIRECT | SELECT;
        SEND(0x4b);
    }
    RULE ("75 MHz is too fast for the flash's command 0x03") {
        AT(QMI) = 2 << 22 | SELECT | 1;
        SEND(0x03);
    }
    RULE ("the second select") {
        AT(QMI) = DIRECT | 8;
    }
    RULE ("the transfer is cut short") {
        AT(QMI) = DIRECT | SELECT;
        AT(QMI + 4) = 5;
        AT(QMI) = DIRECT;
    }
    RULE ("DIRECT_TX: it is written while direct mode is off") {
        AT(QMI + 4) = 5;
    }
    RULE ("DIRECT_RX: it is read while it is empty") {
        AT(QMI + 8);
    }
    RULE ("the QMI pauses while DIRECT_RX is full") {
        AT(QMI) = DIRECT;
        for (int i = 0; i < 5; i++)
            AT(QMI + 4) = 0;
        AWAIT(!(AT(QMI) & 2));
    }
}

static void break_a_rule_of_the_boot_rom(void)
{
    RULE ("a load from 0x00002000, in the boot ROM") {
        AT(0x2000);
    }
    RULE ("a jump to 0x00002000, in the boot ROM") {
        ((void (*)(void))0x2000)();
    }
    RULE ("while mtvec still points into the boot ROM") {
        CSR_PUT(mtvec, 0x7000);
        __asm__ volatile("ecall");
    }
    RULE ("the model leaves out the boot ROM's entry 0x4252") {
        ROM("RB", 0, 0, 0, 0);
    }
    RULE ("is found by the lookup at 0x7dfa") {
        ROM_LOOKUP(0x7df8, "RE");
    }
    RULE ("flash_range_erase needs flash_exit_xip first") {
        ROM("RE", 1 << 20, 4096, 0, 0);
    }
    RULE ("multiples of 256, not 0x100080 and 256") {
        ROM("EX", 0, 0, 0, 0);
        ROM("RP", 0x100080, (uintptr_t)words, 256, 0);
    }
    RULE ("goes past the Pico 2's 4 MiB") {
        ROM("EX", 0, 0, 0, 0);
        ROM("RE", 4 << 20, 4096, 0, 0);
    }
    RULE ("command 0x20 does not erase 65536 bytes") {
        ROM("EX", 0, 0, 0, 0);
        ROM("RE", 1 << 20, 65536, 65536, 0x20);
    }
    RULE ("needs its data in SRAM") {
        ROM("EX", 0, 0, 0, 0);
        ROM("RP", 1 << 20, XIP, 256, 0);
    }
    RULE ("the boot ROM is called while the flash is being written") {
        erase_directly();
        ROM("FC", 0, 0, 0, 0);
    }
}

OS_TASK(breaker, 1, 200, 10);

OS_TASKENTRY(breaker)
{
    take_over();
    break_a_rule_of_the_bus();
    break_a_rule_of_the_cores();
    break_a_rule_of_the_clocks();
    break_a_rule_of_the_pins();
    break_a_rule_of_the_uarts();
    break_a_rule_of_the_serial_buses();
    break_a_rule_of_pwm_adc_or_dma();
    break_a_rule_of_flash();
    break_a_rule_of_the_boot_rom();
    PAUSE(20);
    exit(0);
}
