/* The RP2350's one ADC (12.4).
 *
 * One write starts it on its inputs in turn, 2 us apart (12.4.3.2, 12.4.3.3). For a trigger the DMA
 * makes that write, so no sample's time depends on software. It interrupts once its FIFO has a
 * scan. Whoever collects that stops it, and drops the samples behind the scan: a full FIFO keeps
 * its oldest (12.4.3.4), so there is no hurry. */
#include <dev/adc.h>
#include <drivers/rp2350/device.h>

static const uint8_t inputs[] = {PICO2_ADC_INPUT_LIST};

enum {
    CHANNELS = sizeof inputs,
    THERMOMETER = 4,
    FIRST_PIN = 26,
    MICROVOLTS = 3300000,
    IS_TRIGGERED = PICO2_ADC_TRIGGER_PWM >= 0,
    IDLE = RP_ADC_CS_EN | (PICO2_ADC_INPUT_BITS >> THERMOMETER ? RP_ADC_CS_TS_EN : 0) |
           RP_ADC_CS_AINSEL(__builtin_ctz(PICO2_ADC_INPUT_BITS)) |
           RP_ADC_CS_RROBIN(PICO2_ADC_INPUT_BITS),
    TRIGGER = RP_DMA_CHANNEL(RP_DMA_FOR_ADC),
};

static const uint32_t scanning = IDLE | RP_ADC_CS_START_MANY;

struct OsAdc {
    OsDevice_t device;
};

typedef struct {
    uint16_t *samples;
    Result_t result;
} Request_t;

/* The device's lock guards these, and the ADC. */
static struct {
    uint16_t by_input[THERMOMETER + 1];
    bool is_kept, has_failed;
} scan;
static uint32_t lost, errors;

static void on_interrupt(const Adc_t *adc);

#define DEFINE(name, NAME)                             \
    OS_DEFINE_HANDLER(name, on_interrupt(&adc_##name)) \
    const Adc_t adc_##name = {OS_DEFINED_DEVICE(name, NAME, 0)};
SOC_EACH_ADC(DEFINE)

void os_adc_start(void)
{
    /* An analog pad has no digital input, output or pull (12.4, E9). */
    for (int channel = 0; channel < CHANNELS; channel++) {
        if (inputs[channel] != THERMOMETER)
            RP(RP_PAD(FIRST_PIN + inputs[channel])) = RP_PAD_OD;
    }
    rp_end_reset(RP_RESET_ADC);
    RP(RP_ADC_CS) = IDLE;
    while (!(RP(RP_ADC_CS) & RP_ADC_CS_READY)) /* 12.4.3 */
        ;
    RP(RP_ADC_FCS) = RP_ADC_FCS_EN | RP_ADC_FCS_ERR | RP_ADC_FCS_THRESH(CHANNELS);
    RP(RP_ADC_INTE) = RP_ADC_INTE_FIFO;
    if (IS_TRIGGERED) { /* one word for each wrap, for ever (12.6.2.2.1, 12.5.2.7) */
        RP(TRIGGER + RP_DMA_READ_ADDR) = (uintptr_t)&scanning;
        RP(TRIGGER + RP_DMA_WRITE_ADDR) = RP_ADC_CS;
        RP(TRIGGER + RP_DMA_TRANS_COUNT) = RP_DMA_ENDLESS;
        RP(TRIGGER + RP_DMA_CTRL_TRIG) =
            RP_DMA_CTRL_EN | RP_DMA_CTRL_URGENT | RP_DMA_CTRL_SIZE(2) |
            RP_DMA_CTRL_CHAIN_TO(RP_DMA_FOR_ADC) |
            RP_DMA_CTRL_TREQ(RP_DREQ_PWM_WRAP(RP_PWM_TRIGGER_SLICE(PICO2_ADC_TRIGGER_PWM)));
    }
}

/* So that the newest scan is kept, whether or not a task waits. */
__attribute__((constructor(101))) static void listen(void)
{
#define ATTACH(name, NAME) os_device_attach_at_boot(&adc_##name.device);
    SOC_EACH_ADC(ATTACH)
}

static unsigned waiting_samples(void)
{
    return RP_ADC_FCS_LEVEL_OF(RP(RP_ADC_FCS));
}

/* With the lock: keeps the scan in the FIFO, if it is whole. The conversion under way takes up to 2
 * us to end (12.4.3.5). A trigger meanwhile would mix two scans, so it is dropped. */
static void collect(void)
{
    if (waiting_samples() < CHANNELS)
        return;
    if (IS_TRIGGERED)
        RP_CLEAR(TRIGGER + RP_DMA_AL1_CTRL) = RP_DMA_CTRL_EN;
    for (uint32_t status;
         (status = RP(RP_ADC_CS)) & RP_ADC_CS_START_MANY || !(status & RP_ADC_CS_READY);) {
        if (status & RP_ADC_CS_START_MANY)
            RP_CLEAR(RP_ADC_CS) = RP_ADC_CS_START_MANY;
    }
    lost += scan.is_kept;
    scan.is_kept = true;
    scan.has_failed = false;
    for (int input = 0; input <= THERMOMETER; input++) {
        uint32_t sample = PICO2_ADC_INPUT_BITS >> input & 1 ? RP(RP_ADC_FIFO) : 0;
        scan.by_input[input] = (uint16_t)(sample << 4);
        scan.has_failed |= sample & RP_ADC_FIFO_ERR;
    }
    while (waiting_samples())
        (void)RP(RP_ADC_FIFO);
    RP(RP_ADC_CS) = IDLE; /* the first input is chosen before the next start */
    if (IS_TRIGGERED) {
        if (RP(RP_DMA_DBG_CTDREQ(RP_DMA_FOR_ADC))) {
            RP(RP_DMA_DBG_CTDREQ(RP_DMA_FOR_ADC)) = 0;
            lost++;
        }
        RP_SET(TRIGGER + RP_DMA_AL1_CTRL) = RP_DMA_CTRL_EN;
    }
}

/* With the lock. */
static void start_scan(void)
{
    if (!(RP(RP_ADC_CS) & RP_ADC_CS_START_MANY))
        RP(RP_ADC_CS) = scanning;
}

/* With the lock, and a scan that is kept. */
static Result_t read_scan(uint16_t *samples)
{
    scan.is_kept = false;
    errors += scan.has_failed;
    for (int channel = 0; channel < CHANNELS && !scan.has_failed; channel++)
        samples[channel] = scan.by_input[inputs[channel]];
    return scan.has_failed ? FAILURE : SUCCESS;
}

static void on_interrupt(const Adc_t *adc)
{
    OsQueue_t *waiters = &adc->device.state->waiters;
    uintptr_t ticket = os_driver_lock(waiters, ARCH_MASKED);
    collect();
    OsWaiter_t *served = scan.is_kept ? os_driver_pop(waiters) : NULL;
    if (served) {
        Request_t *request = os_driver_request_of(served);
        request->result = read_scan(request->samples);
    }
    if (!IS_TRIGGERED && os_driver_first(waiters))
        start_scan();
    os_driver_unlock(waiters, ticket);
    if (served)
        os_driver_wake_from_handler(served);
}

OS_API Result_t adcReadUntil(const Adc_t *adc, uint16_t *samples, Time_t time)
{
    OsDeviceLock_t lock = os_device_lock_until(&adc->device, time);
    bool is_try = os_driver_time_has_passed(time);
    if (!os_device_is_awaited(&adc->device))
        collect();
    if (scan.is_kept && (IS_TRIGGERED || is_try)) {
        Result_t result = read_scan(samples);
        os_device_unlock(&adc->device, lock);
        return result;
    }
    Request_t request = {samples, FAILURE};
    if (!is_try) {
        scan.is_kept = false; /* it may be of any age */
        os_driver_set_request(&request);
        os_device_attach(&adc->device);
        if (!IS_TRIGGERED)
            start_scan();
    }
    os_device_wait(&adc->device, lock, time);
    return request.result;
}

OS_API void adcStart(const Adc_t *adc)
{
    OsDeviceLock_t lock = os_device_lock(&adc->device);
    if (!os_device_is_awaited(&adc->device))
        collect();
    start_scan();
    os_device_unlock(&adc->device, lock);
}

OS_API float adcVolts(const Adc_t *adc, uint16_t sample)
{
    (void)adc;
    return (float)sample * (float)(MICROVOLTS / 1e6 / ADC_FULL);
}

OS_API uint32_t adcMicrovolts(const Adc_t *adc, uint16_t sample)
{
    (void)adc;
    return (uint64_t)sample * MICROVOLTS / ADC_FULL;
}

OS_API uint32_t adcCountLost(const Adc_t *adc)
{
    (void)adc;
    return ARCH_READ(lost);
}

OS_API uint32_t adcCountErrors(const Adc_t *adc)
{
    (void)adc;
    return ARCH_READ(errors);
}
