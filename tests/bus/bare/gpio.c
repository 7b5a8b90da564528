/* The driver raises inputs 0 and 1 at 20 us, drops both at 30 us, and pulses input 15 at 40 us.
 * From 100 us on it pulses input 2 for `sweep_deselection`. */
#include "bare.h"

enum { ROUNDS = 64 };

static void test_leds(void)
{
    CHECK(GPIO(LEDS) == 0);
    GPIO(LEDS) = 0xFFFF00F0;
    GPIO(SET) = 0x8011;
    GPIO(CLEAR) = 0x0032;
    GPIO(TOGGLE) = 0x0181;
    CHECK(GPIO(LEDS) == 0x8140);
    BYTE(SOC_GPIO_BASE + SOC_GPIO_LEDS + 1) = 0x5A;
    CHECK(GPIO(LEDS) == 0x5A40);
    CHECK(REFUSED(WORD(SOC_GPIO_BASE + SOC_GPIO_FELL + 4)));
    CHECK(REFUSED(WORD(SOC_GPIO_BASE + SOC_GPIO_WINDOW - 4) = 0));
}

/* A deselected edge stays latched for the program to read, and interrupts again once selected. */
static void test_deselection(void)
{
    GPIO(FALL_ENABLE) = 0x7FFD;
    CHECK(interrupt_pending());
    GPIO(RISE_ENABLE) = 0x7FFF;
    CHECK(GPIO(ROSE) == 0x8000 && GPIO(FELL) == 0x8002 && !interrupt_pending());
    GPIO(FALL_ENABLE) = 2;
    CHECK(GPIO(FELL) == 0x8002 && interrupt_pending());
    GPIO(RISE_ENABLE) = GPIO(FALL_ENABLE) = 0;
    GPIO(ROSE) = GPIO(FELL) = 0xFFFF;
}

/* Input 2 rises a clock later in each round, from before the write that deselects it to after. */
static void sweep_deselection(void)
{
    int latched = 0;
    for (int round = 0; round < ROUNDS; round++) {
        GPIO(RISE_ENABLE) = 4;
        pause_until(100000 + 10000 * round);
        GPIO(RISE_ENABLE) = 0;
        pause_until(103000 + 10000 * round);
        CHECK(!interrupt_pending());
        latched += GPIO(ROSE) == 4;
        GPIO(ROSE) = 4;
    }
    CHECK(latched > 0 && latched < ROUNDS);
}

static void test(void)
{
    test_leds();
    WORD(SOC_SYSCTL_BASE + SOC_SYSCTL_IRQ_ROUTE + 4 * SOC_IRQ_GPIO) = 1;
    GPIO(RISE_ENABLE) = 0x8001;
    GPIO(FALL_ENABLE) = 0x8002;
    CHECK(GPIO(INPUTS) == 0 && !interrupt_pending());

    pause_until(21000);
    CHECK(GPIO(INPUTS) == 3 && GPIO(ROSE) == 1 && GPIO(FELL) == 0 && interrupt_pending());
    GPIO(ROSE) = 2;
    CHECK(GPIO(ROSE) == 1);
    GPIO(ROSE) = 1;
    CHECK(GPIO(ROSE) == 0 && !interrupt_pending());

    pause_until(31000);
    CHECK(GPIO(INPUTS) == 0 && GPIO(ROSE) == 0 && GPIO(FELL) == 2 && interrupt_pending());

    pause_until(41000); /* the pulse lasted one clock */
    CHECK(GPIO(ROSE) == 0x8000 && GPIO(FELL) == 0x8002);
    test_deselection();
    sweep_deselection();
}
