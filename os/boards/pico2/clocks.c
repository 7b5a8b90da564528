/* The crystal, the PLLs, the clock generators and the tick generators. The state before may be that
 * of any stepping's boot ROM, or of an earlier program that a debugger has stopped. */
#include <boards/pico2/pico2.h>
#include <soc/pico2.h>

enum { CRYSTAL_MHZ = 12 };

/* In units of 256 cycles. The data sheet's 1 ms is too short for some crystals (8.2.4). */
enum { CRYSTAL_DELAY = (6 * 1000 * CRYSTAL_MHZ + 255) / 256 };

static void await_equal(uintptr_t address, uint32_t mask, uint32_t value)
{
    while ((RP(address) & mask) != value)
        ;
}

/* One that runs already may be clocking this very code, and these writes leave it running (8.2.7).
 */
static void start_crystal(void)
{
    RP(RP_XOSC_STARTUP) = CRYSTAL_DELAY;
    RP(RP_XOSC_CTRL) = RP_XOSC_CTRL_ENABLE | RP_XOSC_CTRL_1_15MHZ;
    await_equal(RP_XOSC_STATUS, RP_XOSC_STATUS_STABLE, RP_XOSC_STATUS_STABLE);
}

/* Takes both clocks that cannot stop off their auxiliary sources, by their glitchless multiplexers
 * (8.1.3.2). From stepping A3 on, clk_sys starts on its auxiliary source, and the boot ROM divides
 * clk_ref by 5 since its ring oscillator is faster (8.1.1, appendix C). So the divider goes last.
 */
static void run_from_crystal(void)
{
    RP_CLEAR(RP_CLK_SYS + RP_CLK_CTRL) = RP_CLK_SYS_SRC_AUX;
    await_equal(RP_CLK_SYS + RP_CLK_SELECTED, UINT32_MAX, 1 << RP_CLK_SYS_SRC_REF);
    uint32_t others = RP(RP_CLK_REF + RP_CLK_CTRL) & ~RP_CLK_REF_SRC;
    RP(RP_CLK_REF + RP_CLK_CTRL) = others | RP_CLK_REF_SRC_XOSC;
    await_equal(RP_CLK_REF + RP_CLK_SELECTED, UINT32_MAX, 1 << RP_CLK_REF_SRC_XOSC);
    RP(RP_CLK_REF + RP_CLK_DIV) = RP_CLK_DIV_ONE;
    RP(RP_CLK_SYS + RP_CLK_DIV) = RP_CLK_DIV_ONE;
}

/* The others have only an auxiliary multiplexer, so they stop before it changes (8.1.3.2). */
static void stop_clock(uintptr_t clock)
{
    RP_CLEAR(clock + RP_CLK_CTRL) = RP_CLK_CTRL_ENABLE;
    await_equal(clock + RP_CLK_CTRL, RP_CLK_CTRL_ENABLED, 0);
}

static void start_clock(uintptr_t clock, uint32_t source)
{
    RP(clock + RP_CLK_CTRL) = source;
    RP(clock + RP_CLK_DIV) = RP_CLK_DIV_ONE;
    RP_SET(clock + RP_CLK_CTRL) = RP_CLK_CTRL_ENABLE;
}

/* The steps of 8.6.4. The crystal times `multiplier` is from 750 to 1,600 MHz (8.6.3). */
static void start_pll(uintptr_t pll, uint32_t block, uint32_t multiplier, uint32_t first_divisor,
                      uint32_t second_divisor)
{
    RP_SET(RP_RESET) = block;
    rp_end_reset(block);
    RP(pll + RP_PLL_CS) = 1; /* REFDIV */
    RP(pll + RP_PLL_FBDIV_INT) = multiplier;
    RP_CLEAR(pll + RP_PLL_PWR) = RP_PLL_PWR_PD | RP_PLL_PWR_VCOPD;
    await_equal(pll + RP_PLL_CS, RP_PLL_CS_LOCK, RP_PLL_CS_LOCK);
    RP(pll + RP_PLL_PRIM) = RP_PLL_PRIM_POSTDIVS(first_divisor, second_divisor);
    RP_CLEAR(pll + RP_PLL_PWR) = RP_PLL_PWR_POSTDIVPD;
}

/* A tick each microsecond. The generator stops before its count changes (8.5.1). */
static void start_ticks(uintptr_t generator)
{
    RP(generator + RP_TICKS_CTRL) = 0;
    RP(generator + RP_TICKS_CYCLES) = CRYSTAL_MHZ;
    RP(generator + RP_TICKS_CTRL) = RP_TICKS_CTRL_ENABLE;
}

void os_board_start_clocks(void)
{
    RP_CLEAR(RP_CLK_SYS_RESUS_CTRL) = RP_CLK_SYS_RESUS_CTRL_ENABLE; /* 8.1.5 */
    start_crystal();
    run_from_crystal();
    stop_clock(RP_CLK_PERI);
    stop_clock(RP_CLK_ADC);

    start_pll(RP_PLL_SYS, RP_RESET_PLL_SYS, PICO2_PLL_MULTIPLIER, PICO2_PLL_FIRST_DIVISOR,
              PICO2_PLL_SECOND_DIVISOR);
    RP(RP_CLK_SYS + RP_CLK_CTRL) = RP_CLK_SYS_AUXSRC_PLL_SYS | RP_CLK_SYS_SRC_REF;
    RP_SET(RP_CLK_SYS + RP_CLK_CTRL) = RP_CLK_SYS_SRC_AUX;
    await_equal(RP_CLK_SYS + RP_CLK_SELECTED, UINT32_MAX, 1 << RP_CLK_SYS_SRC_AUX);
    start_clock(RP_CLK_PERI, RP_CLK_PERI_AUXSRC_CLK_SYS);

    if (PICO2_HAS_ADC) { /* which needs 48 MHz (8.1.3.1) */
        start_pll(RP_PLL_USB, RP_RESET_PLL_USB, 100, 5, 5);
        start_clock(RP_CLK_ADC, RP_CLK_ADC_AUXSRC_PLL_USB);
    }
    start_ticks(RP_TICKS_TIMER0);
    start_ticks(RP_TICKS_WATCHDOG);
}
