/* From the boot ROM's state to the kernel's: resets, the console, the pads, and each core's start.
 *
 * ACCESSCTRL stays as the boot ROM has reset it. That lets machine mode on both cores reach every
 * block, and the DMA reach SRAM and the ADC (10.6.2). */
#include <boards/pico2/pico2.h>
#include <drivers/rp2350/pins.h>
#include <drivers/rp2350/start.h>
#include <kernel/irq.h>

enum { CONSOLE_TX = 0, CONSOLE_RX = 1 };

/* Not those of the flash, of the PLLs, which may clock this code, or of the debug port. */
#define BLOCKS_TO_RESET                                                                         \
    (RP_RESET_ADC | RP_RESET_BUSCTRL | RP_RESET_DMA | RP_RESET_I2C(0) | RP_RESET_I2C(1) |       \
     RP_RESET_IO_BANK0 | RP_RESET_PADS_BANK0 | RP_RESET_PIOS | RP_RESET_PWM | RP_RESET_SPI(0) | \
     RP_RESET_SPI(1) | RP_RESET_TIMER0 | RP_RESET_UART(0) | RP_RESET_UART(1) | RP_RESET_USBCTRL)

extern const char os_rom_start[], os_shared_guard[], os_shared_start[];

/* Sends hart 1 back to the boot ROM, in case a debugger has left it in an earlier program (7.4.2).
 * The read waits for the write. */
static void reset_second_core(void)
{
    RP_SET(RP_PSM_FRCE_OFF) = RP_PSM_PROC1;
    while (!(RP(RP_PSM_FRCE_OFF) & RP_PSM_PROC1))
        ;
    RP_CLEAR(RP_PSM_FRCE_OFF) = RP_PSM_PROC1;
}

/* No bit of RESETS reaches the SIO. `mtime` counts the cycles of clk_sys from here on (3.1.8). */
static void reset_sio(void)
{
    RP(RP_GPIO_OE) = 0;
    RP(RP_GPIO_OUT) = 0;
    RP(RP_SOFTIRQ) = RP_SOFTIRQ_CLEAR(0) | RP_SOFTIRQ_CLEAR(1);
    for (int lock = RP_LOCK_PWM; lock <= RP_LOCK_END; lock++)
        RP(RP_SPINLOCK(lock)) = 0;
    RP(RP_MTIME_CTRL) = 0;
    RP(RP_MTIME) = 0;
    RP(RP_MTIMEH) = 0;
    RP(RP_MTIME_CTRL) = RP_MTIME_CTRL_EN | RP_MTIME_CTRL_FULLSPEED | RP_MTIME_CTRL_DBGPAUSE;
}

static void start_pins(void)
{
    os_pins_connect(CONSOLE_TX, RP_FUNC_UART, OS_PULL_NONE);
    os_pins_connect(CONSOLE_RX, RP_FUNC_UART, OS_PULL_UP); /* idle without an adapter */
    rp_start_uart(0, SOC_BAUD, 0);

    RP(RP_GPIO_OE_SET) = PICO2_LED_PINS;
    os_pins_connect_all(PICO2_LED_PINS, RP_FUNC_SIO, OS_PULL_NONE);
    os_pins_connect_all(PICO2_INPUT_PINS, RP_FUNC_SIO, PICO2_INPUT_PULL);
}

void os_board_set_up(void)
{
    RP(RP_WATCHDOG_CTRL) = 0;
    reset_second_core();
    RP_SET(RP_RESET) = BLOCKS_TO_RESET;
    os_board_start_clocks();

    /* A block comes out of reset only once its clock runs (7.5.2). */
    rp_end_reset(RP_RESET_BUSCTRL | RP_RESET_DMA | RP_RESET_IO_BANK0 | RP_RESET_PADS_BANK0 |
                 RP_RESET_TIMER0);
    reset_sio();
    RP(RP_DMA_INTE0) = 1 << RP_DMA_FOR_COPIES;
    RP(RP_TIMER_INTE) = RP_TIMER_ALARM_BIT(0) | RP_TIMER_ALARM_BIT(1);
    start_pins();
#define START(type) os_##type##_start();
    PICO2_EACH_TYPE(START)
}

/* The boot ROM echoes each word. A 0 starts it afresh, and so does a wrong echo here (5.3). */
void os_board_launch_second_core(void (*entry)(void))
{
    const uint32_t words[] = {0, 0, 1, (uintptr_t)os_board_hang, RP_SRAM_END, (uintptr_t)entry};
    for (size_t step = 0; step < sizeof words / sizeof *words;) {
        while (!words[step] && RP(RP_FIFO_ST) & RP_FIFO_ST_VLD)
            (void)RP(RP_FIFO_RD);
        do /* the boot ROM sleeps while its FIFO is full, and while it is empty */
            os_board_notify_waiters();
        while (!(RP(RP_FIFO_ST) & RP_FIFO_ST_RDY));
        RP(RP_FIFO_WR) = words[step];
        os_board_notify_waiters();
        while (!(RP(RP_FIFO_ST) & RP_FIFO_ST_VLD))
            ;
        step = RP(RP_FIFO_RD) == words[step] ? step + 1 : 0;
    }
}

/* Of an aligned block whose size is a power of two, from 32 bytes up (3.8.3.1). */
static uintptr_t region(uintptr_t start, uintptr_t bytes)
{
    return (start | (bytes / 2 - 1)) / 4;
}

/* The lowest region that matches counts. PMPCFGM0 makes them bind machine mode without locking them
 * (3.8.3).
 *
 *   0       the boot ROM, which a null pointer would reach
 *   1       the running task's guard: see board_macros.inc
 *   2, 3    the guard regions below this core's stacks and below shared RAM
 *   4 to 6  core 1's bank, as holes in region 7, since no instruction may straddle two (3.8.3.3)
 *   7       the first 256 KiB of SRAM, whose rest is `rom` */
static void protect_memory(const OsBank_t *bank)
{
    uintptr_t holes[3], start = BOARD_BANKS_BASE;
    for (int index = 0; index < 3; index++) {
        uintptr_t left = (uintptr_t)os_rom_start - start, bytes = BOARD_BANKS_STRIDE;
        while (bytes > left)
            bytes /= 2;
        holes[index] = bytes ? region(start, bytes) : holes[0];
        start += bytes;
    }
    CSR_WRITE(pmpaddr0, region(0, RP_XIP_BASE));
    CSR_WRITE(pmpaddr1, region(0, 32));
    CSR_WRITE(pmpaddr2, region((uintptr_t)bank->guard, (char *)bank->stacks - (char *)bank->guard));
    CSR_WRITE(pmpaddr3, region((uintptr_t)os_shared_guard, os_shared_start - os_shared_guard));
    CSR_WRITE(pmpaddr4, holes[0]);
    CSR_WRITE(pmpaddr5, holes[1]);
    CSR_WRITE(pmpaddr6, holes[2]);
    CSR_WRITE(pmpaddr7, region(BOARD_BANKS_BASE, BOARD_BANKS_STRIDE));
    enum {
        NONE = RP_PMP_NAPOT,
        READ = NONE | RP_PMP_READ,
        RUN = READ | RP_PMP_RUN,
        ALL = RUN | RP_PMP_WRITE,
    };
    CSR_WRITE(pmpcfg0, NONE | READ << 8 | NONE << 16 | NONE << 24);
    CSR_WRITE(pmpcfg1, ALL | ALL << 8 | ALL << 16 | RUN << 24);
    CSR_WRITE(RP_CSR_PMPCFGM0, 0xFF);
}

void os_board_start_core(int core)
{
    CSR_WRITE(RP_CSR_MCOUNTINHIBIT, 0); /* reset stops `mcycle` (3.8.9) */
    os_board_set_alarm(FOREVER);
    protect_memory(&os_banks[core - 1]);
    os_self->core->handle_external = os_irq_handle_external; /* the board has its own sources */
    os_board_start_interrupts();
}
