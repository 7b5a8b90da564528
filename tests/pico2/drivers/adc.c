/* The first channel has 1 V. The second has a sine wave with the period of the triggering PWM. */
#include "cases.h"
#include <dev/adc.h>
#include <dev/pwm.h>

static const Adc_t *const adc = &adc_currents;

static int millivolts_at(uint32_t place)
{
    uint16_t samples[2];
    pwmSetTrigger(&pwm_bridge, place);
    for (int scans = 0; scans < 3; scans++)
        assert(adcReadUntil(adc, samples, FOREVER));
    assert(abs((int)adcMicrovolts(adc, samples[0]) - 1000000) < 1000);
    return (int)adcMicrovolts(adc, samples[1]) / 1000 - 1650;
}

void check_adc(void)
{
    uint16_t samples[2];
    assert(!adcReadUntil(adc, samples, getTimeAfter(OS_US(100))));
    adcStart(adc);
    sleepFor(OS_US(20));
    assert(adcReadUntil(adc, samples, 0) && !adcReadUntil(adc, samples, 0));
    assert(adcVolts(adc, samples[0]) > 0.999F && adcVolts(adc, samples[0]) < 1.001F);

    /* No software moves the sample's time, and a quarter of a period gives the cosine. */
    pwmStart(&pwm_bridge);
    millivolts_at(0);
    for (int scans = 0, first = -1; scans < 10; scans++) {
        assert(adcReadUntil(adc, samples, FOREVER));
        first = first < 0 ? samples[1] : first;
        assert(samples[1] == first);
    }
    int sine = millivolts_at(0);
    int cosine = millivolts_at(PWM_FULL / 4), square = sine * sine + cosine * cosine;
    assert(square > 1540 * 1540 && square < 1660 * 1660);

    assert(adcCountLost(adc) == 0);
    sleepFor(OS_US(10 * 50));
    assert(adcCountLost(adc) == 9 && adcReadUntil(adc, samples, 0) && !adcCountErrors(adc));
}
