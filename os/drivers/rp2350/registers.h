/* The RP2350's registers and bits that the Pico 2's port uses, for C and assembly. Each group names
 * the data sheet's section that lists them. A name is an address, unless it follows a block that
 * has several instances: then it is an offset. */
#ifndef OS_DRIVERS_RP2350_REGISTERS_H
#define OS_DRIVERS_RP2350_REGISTERS_H

/* 2.2. */
#define RP_XIP_BASE 0x10000000
#define RP_SRAM_END 0x20082000

/* 2.1.3: added to an address outside the SIO, they change only the bits that are written as 1. */
#define RP_ALIAS_SET   0x2000
#define RP_ALIAS_CLEAR 0x3000

/* 3.1.11: the SIO. */
#define RP_GPIO_IN              0xD0000004
#define RP_GPIO_OUT             0xD0000010
#define RP_GPIO_OUT_SET         0xD0000018
#define RP_GPIO_OUT_CLR         0xD0000020
#define RP_GPIO_OUT_XOR         0xD0000028
#define RP_GPIO_OE              0xD0000030
#define RP_GPIO_OE_SET          0xD0000038
#define RP_GPIO_OE_CLR          0xD0000040
#define RP_FIFO_ST              0xD0000050
#define RP_FIFO_ST_VLD          0x1
#define RP_FIFO_ST_RDY          0x2
#define RP_FIFO_WR              0xD0000054
#define RP_FIFO_RD              0xD0000058
#define RP_SPINLOCK_ST          0xD000005C
#define RP_SPINLOCK(n)          (0xD0000100 + 4 * (n))
#define RP_DOORBELL_OUT_SET     0xD0000180
#define RP_DOORBELL_IN_CLR      0xD000018C
#define RP_DOORBELLS            0xFF
#define RP_SOFTIRQ              0xD00001A0
#define RP_SOFTIRQ_SET(hart)    (0x001 << (hart))
#define RP_SOFTIRQ_CLEAR(hart)  (0x100 << (hart))
#define RP_MTIME_CTRL           0xD00001A4
#define RP_MTIME_CTRL_EN        0x1
#define RP_MTIME_CTRL_FULLSPEED 0x2
#define RP_MTIME_CTRL_DBGPAUSE  0xC
#define RP_MTIME                0xD00001B0
#define RP_MTIMEH               0xD00001B4
#define RP_MTIMECMP             0xD00001B8
#define RP_MTIMECMPH            0xD00001BC

/* The spinlocks in use. Writes to other registers release most of those below 18 (E2). */
#define RP_LOCK_PWM      26
#define RP_LOCK_WATCHDOG 27
#define RP_LOCK_CONSOLE  28
#define RP_LOCK_PINS     29
#define RP_LOCK_PARKED   30 /* claimed by a core that has stopped for good */
#define RP_LOCK_END      31 /* claimed by the core that ends the run */

/* 3.2: the sources of interrupts. The flash has none. */
#define RP_IRQ_ALARM(n) (0 + (n))
#define RP_IRQ_PWM(n)   (8 + (n))
#define RP_IRQ_DMA      10
#define RP_IRQ_PINS     21
#define RP_IRQ_GPIO(n)  RP_IRQ_PINS
#define RP_IRQ_DOORBELL 26
#define RP_IRQ_SPI(n)   (31 + (n))
#define RP_IRQ_UART(n)  (33 + (n))
#define RP_IRQ_ADC(n)   35
#define RP_IRQ_I2C(n)   (36 + (n))
#define RP_IRQS         52
#define RP_IRQ_FLASH(n) RP_IRQS

/* 3.8.9: Hazard3's CSRs. In a PMP region, R and X have changed places (E6). */
#define RP_CSR_MCOUNTINHIBIT 0x320
#define RP_CSR_PMPCFGM0      0xBD0
#define RP_CSR_MEIEA         0xBE0
#define RP_CSR_MEINEXT       0xBE4
#define RP_MEINEXT_NOIRQ     0x80000000
#define RP_CSR_MEICONTEXT    0xBE5
#define RP_MEICONTEXT_NOIRQ  0x8000
#define RP_PMP_RUN           0x01
#define RP_PMP_WRITE         0x02
#define RP_PMP_READ          0x04
#define RP_PMP_NAPOT         0x18

/* 7.4.4: the power-on state machine. */
#define RP_PSM_FRCE_OFF 0x40018004
#define RP_PSM_WDSEL    0x40018008
#define RP_PSM_ROSC     0x00000004
#define RP_PSM_XOSC     0x00000008
#define RP_PSM_PROC1    0x01000000
#define RP_PSM_ALL      0x01FFFFFF

/* 7.5.3: the blocks' resets. */
#define RP_RESET            0x40020000
#define RP_RESET_DONE       0x40020008
#define RP_RESET_ADC        0x00000001
#define RP_RESET_BUSCTRL    0x00000002
#define RP_RESET_DMA        0x00000004
#define RP_RESET_I2C(n)     (0x00000010 << (n))
#define RP_RESET_IO_BANK0   0x00000040
#define RP_RESET_PADS_BANK0 0x00000200
#define RP_RESET_PIOS       0x00003800
#define RP_RESET_PLL_SYS    0x00004000
#define RP_RESET_PLL_USB    0x00008000
#define RP_RESET_PWM        0x00010000
#define RP_RESET_SPI(n)     (0x00040000 << (n))
#define RP_RESET_TIMER0     0x00800000
#define RP_RESET_UART(n)    (0x04000000 << (n))
#define RP_RESET_USBCTRL    0x10000000

/* 8.1.7: the clock generators. */
#define RP_CLK_REF                   0x40010030
#define RP_CLK_SYS                   0x4001003C
#define RP_CLK_PERI                  0x40010048
#define RP_CLK_ADC                   0x4001006C
#define RP_CLK_CTRL                  0x0
#define RP_CLK_CTRL_ENABLE           0x00000800
#define RP_CLK_CTRL_ENABLED          0x10000000
#define RP_CLK_REF_SRC               0x3
#define RP_CLK_REF_SRC_XOSC          0x2
#define RP_CLK_SYS_SRC_REF           0x0
#define RP_CLK_SYS_SRC_AUX           0x1
#define RP_CLK_SYS_AUXSRC_PLL_SYS    0x00
#define RP_CLK_PERI_AUXSRC_CLK_SYS   0x00
#define RP_CLK_ADC_AUXSRC_PLL_USB    0x00
#define RP_CLK_DIV                   0x4
#define RP_CLK_DIV_ONE               0x00010000
#define RP_CLK_SELECTED              0x8
#define RP_CLK_SYS_RESUS_CTRL        0x40010084
#define RP_CLK_SYS_RESUS_CTRL_ENABLE 0x100

/* 8.2.8: the crystal oscillator. */
#define RP_XOSC_CTRL          0x40048000
#define RP_XOSC_CTRL_1_15MHZ  0x000AA0
#define RP_XOSC_CTRL_ENABLE   0xFAB000
#define RP_XOSC_STATUS        0x40048004
#define RP_XOSC_STATUS_STABLE 0x80000000
#define RP_XOSC_STARTUP       0x4004800C

/* 8.5.2: the tick generators. */
#define RP_TICKS_TIMER0      0x40108018
#define RP_TICKS_WATCHDOG    0x40108030
#define RP_TICKS_CTRL        0x0
#define RP_TICKS_CTRL_ENABLE 0x1
#define RP_TICKS_CYCLES      0x4

/* 8.6.5: the PLLs. */
#define RP_PLL_SYS                 0x40050000
#define RP_PLL_USB                 0x40058000
#define RP_PLL_CS                  0x0
#define RP_PLL_CS_LOCK             0x80000000
#define RP_PLL_PWR                 0x4
#define RP_PLL_PWR_PD              0x01
#define RP_PLL_PWR_POSTDIVPD       0x08
#define RP_PLL_PWR_VCOPD           0x20
#define RP_PLL_FBDIV_INT           0x8
#define RP_PLL_PRIM                0xC
#define RP_PLL_PRIM_POSTDIVS(a, b) ((a) << 16 | (b) << 12)

/* 9.11.1: the pins' functions (9.4) and interrupts, of which each word has 4 bits for 8 pins. */
#define RP_CTRL(pin)           (0x40028004 + 8 * (pin))
#define RP_FUNC_SPI            1
#define RP_FUNC_UART           2
#define RP_FUNC_I2C            3
#define RP_FUNC_PWM            4
#define RP_FUNC_SIO            5
#define RP_FUNC_UART_AUX       11
#define RP_FUNC_NULL           31
#define RP_CTRL_OUTOVER        0x3000
#define RP_CTRL_OUTOVER_LOW    0x2000
#define RP_CTRL_OUTOVER_HIGH   0x3000
#define RP_CTRL_OEOVER         0xC000
#define RP_CTRL_OEOVER_ENABLE  0xC000
#define RP_CTRL_OEOVER_DISABLE 0x8000
#define RP_INTR(word)          (0x40028230 + 4 * (word))
#define RP_INTE(hart, word)    (0x40028248 + 0x48 * (hart) + 4 * (word))
#define RP_INTS(hart, word)    (0x40028278 + 0x48 * (hart) + 4 * (word))
#define RP_INT_EDGE_LOW_BIT    2
#define RP_INT_EDGE_HIGH_BIT   3

/* 9.11.3: the pads. */
#define RP_PAD(pin)      (0x40038004 + 4 * (pin))
#define RP_PAD_SCHMITT   0x002
#define RP_PAD_PDE       0x004
#define RP_PAD_PUE       0x008
#define RP_PAD_DRIVE_4MA 0x010
#define RP_PAD_IE        0x040
#define RP_PAD_OD        0x080
#define RP_PAD_ISO       0x100

/* 12.1.8: the UARTs. IMSC, RIS and ICR have the bits RP_UART_INT. */
#define RP_UART(n)           (0x40070000 + 0x8000 * (n))
#define RP_UART_DR           0x00
#define RP_UART_DR_FE        0x100
#define RP_UART_DR_PE        0x200
#define RP_UART_DR_BE        0x400
#define RP_UART_DR_OE        0x800
#define RP_UART_FR           0x18
#define RP_UART_FR_BUSY      0x08
#define RP_UART_FR_RXFE      0x10
#define RP_UART_FR_TXFF      0x20
#define RP_UART_IBRD         0x24
#define RP_UART_FBRD         0x28
#define RP_UART_LCR_H        0x2C
#define RP_UART_LCR_H_PEN    0x02
#define RP_UART_LCR_H_EPS    0x04
#define RP_UART_LCR_H_STP2   0x08
#define RP_UART_LCR_H_FEN    0x10
#define RP_UART_LCR_H_8_BITS 0x60
#define RP_UART_CR           0x30
#define RP_UART_CR_UARTEN    0x001
#define RP_UART_CR_TXE       0x100
#define RP_UART_CR_RXE       0x200
#define RP_UART_IFLS         0x34
#define RP_UART_IFLS_EIGHTHS 0x00
#define RP_UART_IMSC         0x38
#define RP_UART_ICR          0x44
#define RP_UART_INT_RX       0x10
#define RP_UART_INT_TX       0x20
#define RP_UART_INT_RT       0x40

/* 12.2.17: the I2C controllers. INTR_MASK and RAW_INTR_STAT have the bits RP_I2C_INT. */
#define RP_I2C(n)                  (0x40090000 + 0x8000 * (n))
#define RP_I2C_CON                 0x00
#define RP_I2C_CON_MASTER_MODE     0x01
#define RP_I2C_CON_SPEED_FAST      0x04
#define RP_I2C_CON_RESTART_EN      0x20
#define RP_I2C_CON_SLAVE_DISABLE   0x40
#define RP_I2C_TAR                 0x04
#define RP_I2C_DATA_CMD            0x10
#define RP_I2C_DATA_CMD_READ       0x100
#define RP_I2C_DATA_CMD_STOP       0x200
#define RP_I2C_FS_SCL_HCNT         0x1C
#define RP_I2C_FS_SCL_LCNT         0x20
#define RP_I2C_INTR_MASK           0x30
#define RP_I2C_RAW_INTR_STAT       0x34
#define RP_I2C_INT_TX_EMPTY        0x010
#define RP_I2C_INT_TX_ABRT         0x040
#define RP_I2C_INT_STOP_DET        0x200
#define RP_I2C_TX_TL               0x3C
#define RP_I2C_CLR_INTR            0x40
#define RP_I2C_ENABLE              0x6C
#define RP_I2C_ENABLE_ENABLE       0x1
#define RP_I2C_ENABLE_ABORT        0x2
#define RP_I2C_STATUS              0x70
#define RP_I2C_STATUS_TFNF         0x02
#define RP_I2C_STATUS_RFNE         0x08
#define RP_I2C_STATUS_MST_ACTIVITY 0x20
#define RP_I2C_SDA_HOLD            0x7C
#define RP_I2C_TX_ABRT_SOURCE      0x80
#define RP_I2C_ABRT_ADDR_NOACK     0x1
#define RP_I2C_ABRT_TXDATA_NOACK   0x8
#define RP_I2C_ENABLE_STATUS       0x9C
#define RP_I2C_ENABLE_STATUS_EN    0x1
#define RP_I2C_FS_SPKLEN           0xA0

/* 12.3.5: the SPI controllers. IMSC and ICR have the bits RP_SPI_INT. */
#define RP_SPI(n)         (0x40080000 + 0x8000 * (n))
#define RP_SPI_CR0        0x00
#define RP_SPI_CR0_8_BITS 0x07
#define RP_SPI_CR0_SPO    0x40
#define RP_SPI_CR0_SPH    0x80
#define RP_SPI_CR0_SCR(n) ((n) << 8)
#define RP_SPI_CR1        0x04
#define RP_SPI_CR1_SSE    0x2
#define RP_SPI_DR         0x08
#define RP_SPI_SR         0x0C
#define RP_SPI_SR_RNE     0x04
#define RP_SPI_SR_BSY     0x10
#define RP_SPI_CPSR       0x10
#define RP_SPI_IMSC       0x14
#define RP_SPI_ICR        0x20
#define RP_SPI_INT_RT     0x2
#define RP_SPI_INT_RX     0x4

/* 12.4.7: the ADC. */
#define RP_ADC_CS                0x400A0000
#define RP_ADC_CS_EN             0x001
#define RP_ADC_CS_TS_EN          0x002
#define RP_ADC_CS_START_MANY     0x008
#define RP_ADC_CS_READY          0x100
#define RP_ADC_CS_AINSEL(n)      ((n) << 12)
#define RP_ADC_CS_RROBIN(bits)   ((bits) << 16)
#define RP_ADC_FCS               0x400A0008
#define RP_ADC_FCS_EN            0x001
#define RP_ADC_FCS_ERR           0x004
#define RP_ADC_FCS_LEVEL_OF(fcs) ((fcs) >> 16 & 15)
#define RP_ADC_FCS_THRESH(n)     ((n) << 24)
#define RP_ADC_FIFO              0x400A000C
#define RP_ADC_FIFO_ERR          0x8000
#define RP_ADC_INTE              0x400A0018
#define RP_ADC_INTE_FIFO         0x1

/* 12.5.3: the PWM. The last four have a bit for each slice. */
#define RP_PWM_CSR(slice)     (0x400A8000 + 0x14 * (slice))
#define RP_PWM_CSR_PH_CORRECT 0x2
#define RP_PWM_CSR_INV(side)  (0x4 << (side))
#define RP_PWM_DIV(slice)     (0x400A8004 + 0x14 * (slice))
#define RP_PWM_DIV_INT(n)     ((n) % 256 << 4)
#define RP_PWM_CTR(slice)     (0x400A8008 + 0x14 * (slice))
#define RP_PWM_CC(slice)      (0x400A800C + 0x14 * (slice))
#define RP_PWM_TOP(slice)     (0x400A8010 + 0x14 * (slice))
#define RP_PWM_EN             0x400A80F0
#define RP_PWM_INTR           0x400A80F4
#define RP_PWM_INTE(n)        (0x400A80F8 + 0xC * (n))
#define RP_PWM_INTF(n)        (0x400A80FC + 0xC * (n))

/* The slices without pads that a `[[peripheral]]` of this unit uses as timers. */
#define RP_PWM_PERIOD_SLICE(unit)  (8 + 2 * (unit))
#define RP_PWM_TRIGGER_SLICE(unit) (9 + 2 * (unit))

/* 12.6.10: the DMA, and the channels in use. */
#define RP_DMA_FOR_COPIES       0
#define RP_DMA_FOR_ADC          1
#define RP_DMA_CHANNEL(n)       (0x50000000 + 0x40 * (n))
#define RP_DMA_READ_ADDR        0x00
#define RP_DMA_WRITE_ADDR       0x04
#define RP_DMA_TRANS_COUNT      0x08
#define RP_DMA_ENDLESS          0xF0000001
#define RP_DMA_CTRL_TRIG        0x0C
#define RP_DMA_AL1_CTRL         0x10
#define RP_DMA_CTRL_EN          0x01
#define RP_DMA_CTRL_URGENT      0x02
#define RP_DMA_CTRL_SIZE(log)   ((log) << 2)
#define RP_DMA_CTRL_INCR_READ   0x10
#define RP_DMA_CTRL_INCR_WRITE  0x40
#define RP_DMA_CTRL_CHAIN_TO(n) ((n) << 13) /* its own number is none */
#define RP_DMA_CTRL_TREQ(n)     ((n) << 17)
#define RP_DREQ_PWM_WRAP(slice) (32 + (slice))
#define RP_DREQ_ALWAYS          63
#define RP_DMA_INTR             0x50000400
#define RP_DMA_INTE0            0x50000404
#define RP_DMA_DBG_CTDREQ(n)    (0x50000800 + 0x40 * (n))

/* 12.8.5: TIMER0. */
#define RP_TIMER_ALARM(n)     (0x400B0010 + 4 * (n))
#define RP_TIMER_TIMERAWL     0x400B0028
#define RP_TIMER_INTR         0x400B003C
#define RP_TIMER_INTE         0x400B0040
#define RP_TIMER_ALARM_BIT(n) (1 << (n))

/* 12.9.7: the watchdog. */
#define RP_WATCHDOG_CTRL           0x400D8000
#define RP_WATCHDOG_CTRL_PAUSE_DBG 0x07000000
#define RP_WATCHDOG_CTRL_ENABLE    0x40000000
#define RP_WATCHDOG_LOAD           0x400D8004
#define RP_WATCHDOG_REASON         0x400D8008
#define RP_WATCHDOG_REASON_TIMER   0x1
#define RP_WATCHDOG_SCRATCH0       0x400D800C
#define RP_WATCHDOG_SCRATCH1       0x400D8010

/* 12.14.6: the direct mode of the QSPI interface. */
#define RP_QMI_DIRECT_CSR             0x400D0000
#define RP_QMI_DIRECT_CSR_EN          0x00001
#define RP_QMI_DIRECT_CSR_BUSY        0x00002
#define RP_QMI_DIRECT_CSR_ASSERT_CS0N 0x00004
#define RP_QMI_DIRECT_CSR_RXEMPTY     0x10000
#define RP_QMI_DIRECT_CSR_CLKDIV(n)   ((n) << 22)
#define RP_QMI_DIRECT_TX              0x400D0004
#define RP_QMI_DIRECT_RX              0x400D0008

/* 12.15.4: the bus priorities. PROC1 is 4 bits above PROC0, and the DMA has two bits. */
#define RP_BUS_PRIORITY       0x40068000
#define RP_BUS_PRIORITY_PROC0 0x0001
#define RP_BUS_PRIORITY_DMA   0x1100

#endif
