/* test_port.py reads the waves from the pins. The bridge's period is 50 us. */
#include "cases.h"
#include <dev/pwm.h>

static void await_trip(void)
{
    assert(pwmWaitTripUntil(&pwm_bridge, FOREVER));
}

static void await_periods(const Pwm_t *pwm, int count)
{
    while (count--)
        assert(pwmWaitPeriodUntil(pwm, FOREVER));
}

void check_pwm(void)
{
    const Pwm_t *bridge = &pwm_bridge;
    assert(!pwmWaitPeriodUntil(bridge, getTimeAfter(OS_US(100))));
    pwmSetDuty(&pwm_servo, 0, PWM_FULL / 10);
    pwmStart(&pwm_servo);
    pwmSetDuties(bridge, (uint32_t[]){PWM_FULL / 4, PWM_FULL / 4});
    pwmStart(bridge);
    await_periods(bridge, 1);
    TAKES(498, 502, await_periods(bridge, 10));

    /* Changes at every place in a period, between the extremes too. */
    static const uint32_t duties[] = {0, PWM_FULL, 300, PWM_FULL / 2, PWM_FULL - 300, 0, 9000};
    for (unsigned turn = 0; turn < 70; turn++) {
        sleepFor(OS_US(20));
        await_periods(bridge, 1);
        sleepFor(OS_US(38) + 150ULL * turn);
        pwmSetDuties(bridge, (uint32_t[]){duties[turn % 7], duties[turn % 7]});
    }

    start_other(await_trip);
    sleepFor(OS_US(30));
    pwmTrip(bridge);
    await_other();
    assert(pwmIsTripped(bridge) && pwmWaitTripUntil(bridge, 0));
    await_periods(bridge, 2);
    assert(pwmClearTrip(bridge) && !pwmIsTripped(bridge));

    /* In the middle of the high sides' pulses. */
    pwmSetDuties(bridge, (uint32_t[]){PWM_FULL / 2, PWM_FULL / 2});
    await_periods(bridge, 2);
    sleepFor(OS_US(15));
    pwmSetFrequency(bridge, 1000);
    await_periods(bridge, 1);
    TAKES(1998, 2002, await_periods(bridge, 2));
    sleepFor(OS_US(50));
}
