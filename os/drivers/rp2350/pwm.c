/* The RP2350's PWM (12.5). One `[[peripheral]]` is the slices of its pins and two that have none,
 * all started together (12.5.2.8). The period slice counts up, so it tells the place in the period,
 * and interrupts. The trigger slice runs ahead of it, and its wrap starts an ADC.
 *
 * A centred pulse has its slice count up and down, and is on while the count is not below its
 * level. The low side, the slice's other output, is on below a level that is less by the dead time.
 *
 * An output is turned off by its pin's override (9.11.1), so the slices never stop for that. */
#include <dev/pwm.h>
#include <drivers/rp2350/device.h>
#include <soc/pwm_registers.h>

enum {
    MOST_CHANNELS = 8,
    SLICES = 8,
    SHORTEST_PERIOD = 4,
    MOST_COUNTS = 65534,
    MOST_DIVISOR = 256
};

/* More than it takes to write every slice's levels. */
enum { WRITE_CLOCKS = 256 };

/* RP_LOCK_PWM guards it and the slices. Unlike the device's lock, that also works in a fault hook.
 */
typedef struct {
    uint32_t clocks;          /* of a period, as asked for */
    uint32_t trigger;         /* of PWM_FULL */
    uint32_t allowed;         /* the channels that may be on */
    uint32_t divisor, counts; /* of a period, as made; 0 until the first start */
    uint32_t duties[MOST_CHANNELS];
    uint32_t chosen; /* the events that interrupt */
    bool is_running, is_tripped, has_trip_event;
} State_t;

struct OsPwm {
    OsDevice_t device; /* its lock guards only the waiters */
    State_t *state;
    uint32_t all_pins, dead_ns;
    uint8_t unit, channels;
    bool is_centred, is_complementary, is_active_low;
    uint8_t out[MOST_CHANNELS], out_n[MOST_CHANNELS];
};

static void on_interrupt(const Pwm_t *pwm);

#define PERIOD_OF(hz) ((SOC_CLOCK_HZ + (hz) / 2) / (hz))

#define DEFINE(name, NAME)                                                       \
    OS_DEFINE_HANDLER(name, on_interrupt(&pwm_##name))                           \
    static State_t timing_##name = {                                             \
        .clocks = PERIOD_OF(NAME##_FREQUENCY),                                   \
        .trigger = NAME##_TRIGGER_AT == PWM_TRIGGER_AT_START ? 0 : PWM_FULL / 2, \
        .allowed = UINT32_MAX};                                                  \
    const Pwm_t pwm_##name = {OS_DEFINED_DEVICE(name, NAME, 0),                  \
                              &timing_##name,                                    \
                              PICO2_##NAME##_MASK,                               \
                              NAME##_DEAD_TIME,                                  \
                              PICO2_##NAME##_UNIT,                               \
                              NAME##_CHANNELS,                                   \
                              NAME##_ALIGN == PWM_ALIGN_CENTER,                  \
                              NAME##_COMPLEMENTARY,                              \
                              NAME##_ACTIVE == PWM_ACTIVE_LOW,                   \
                              {PICO2_##NAME##_PADS_OUT},                         \
                              {PICO2_##NAME##_PADS_OUT_N}};
SOC_EACH_PWM(DEFINE)

#define SLICE_OF(pin) ((pin) / 2 % SLICES)
#define SIDE_OF(pin)  ((pin) % 2)

#define FOR_EACH_SLICE(slice, slices)                         \
    for (unsigned(slice) = 0; (slices) >> (slice); (slice)++) \
        if ((slices) >> (slice)&1)

static uint32_t output_slices(const Pwm_t *pwm)
{
    uint32_t slices = 0;
    for (unsigned channel = 0; channel < pwm->channels; channel++)
        slices |= 1U << SLICE_OF(pwm->out[channel]);
    return slices;
}

static uint32_t period_bit(const Pwm_t *pwm)
{
    return 1U << RP_PWM_PERIOD_SLICE(pwm->unit);
}

static uint32_t all_slices(const Pwm_t *pwm)
{
    return output_slices(pwm) | period_bit(pwm) | 1U << RP_PWM_TRIGGER_SLICE(pwm->unit);
}

static uint32_t off_override(const Pwm_t *pwm)
{
    return pwm->is_active_low ? RP_CTRL_OUTOVER_HIGH : RP_CTRL_OUTOVER_LOW;
}

/* The pins become outputs only once their overrides hold them off. */
static void connect(const Pwm_t *pwm)
{
    for (unsigned channel = 0; channel < pwm->channels; channel++) {
        unsigned side = SIDE_OF(pwm->out[channel]);
        uint32_t mode = pwm->is_centred ? RP_PWM_CSR_PH_CORRECT : 0;
        if (pwm->is_centred != pwm->is_active_low)
            mode |= RP_PWM_CSR_INV(side);
        else if (pwm->is_complementary)
            mode |= RP_PWM_CSR_INV(1 - side);
        RP_SET(RP_PWM_CSR(SLICE_OF(pwm->out[channel]))) = mode;
    }
    os_pins_connect_all(pwm->all_pins, RP_FUNC_PWM | off_override(pwm), OS_PULL_NONE);
}

void os_pwm_start(void)
{
    rp_end_reset(RP_RESET_PWM);
#define CONNECT(name, NAME) connect(&pwm_##name);
    SOC_EACH_PWM(CONNECT)
}

/* The rest, down to the public calls, is with RP_LOCK_PWM. */

static void update_pins(const Pwm_t *pwm)
{
    const State_t *state = pwm->state;
    uint32_t on = 0;
    if (state->is_running && !state->is_tripped && !rp_is_locked(RP_LOCK_END)) {
        for (unsigned channel = 0; channel < pwm->channels; channel++) {
            if (state->allowed >> channel & 1)
                on |= 1U << pwm->out[channel] | (uint32_t)pwm->is_complementary
                                                    << pwm->out_n[channel];
        }
    }
    os_pins_override(pwm->all_pins & ~on, RP_CTRL_OUTOVER, off_override(pwm));
    os_pins_override(on, RP_CTRL_OUTOVER, 0);
}

/* A channel's part of its slice's CC register. The high side is off for a dead time at each end of
 * the period even at full duty, since the low side may be on in the period before or after. */
static uint32_t levels_of(const Pwm_t *pwm, unsigned channel)
{
    const State_t *state = pwm->state;
    uint32_t steps = pwm->is_centred ? state->counts / 2 : state->counts;
    uint32_t on = (state->duties[channel] * steps + PWM_FULL / 2) / PWM_FULL;
    uint32_t high = pwm->is_centred ? steps - on : on, low = high;
    if (pwm->dead_ns && on) {
        uint32_t dead = (pwm->dead_ns * (SOC_CLOCK_HZ / 1000000) - 1) / (1000 * state->divisor) + 1;
        high += (dead + 1) / 2;
        high = high < dead ? dead : high;
        low = high - dead;
    }
    unsigned shift = 16 * SIDE_OF(pwm->out[channel]);
    return high << shift | (pwm->is_complementary ? low << (16 - shift) : 0);
}

/* Each slice takes its new levels at its next wrap (12.5.2.3). For all to take them at the same
 * one, this waits out a wrap that is near. If periods are too short for that, they pause. */
static void write_levels(const Pwm_t *pwm)
{
    const State_t *state = pwm->state;
    if (!state->counts)
        return;
    uint32_t levels[SLICES] = {0}, slices = output_slices(pwm), paused = 0;
    for (unsigned channel = 0; channel < pwm->channels; channel++)
        levels[SLICE_OF(pwm->out[channel])] |= levels_of(pwm, channel);
    if (state->is_running && slices & (slices - 1)) {
        uint32_t near = WRITE_CLOCKS / state->divisor + 2;
        if (state->counts < 4 * near)
            RP_CLEAR(RP_PWM_EN) = paused = all_slices(pwm);
        while (!paused && RP(RP_PWM_CTR(RP_PWM_PERIOD_SLICE(pwm->unit))) >= state->counts - near)
            ;
    }
    FOR_EACH_SLICE(slice, slices)
    RP(RP_PWM_CC(slice)) = levels[slice];
    if (paused)
        RP_SET(RP_PWM_EN) = paused;
}

/* With the slices stopped: sets the trigger slice so that it wraps at the trigger's place. */
static void place_trigger(const Pwm_t *pwm)
{
    const State_t *state = pwm->state;
    uint32_t ahead = state->counts - state->trigger * state->counts / PWM_FULL;
    uint32_t place = RP(RP_PWM_CTR(RP_PWM_PERIOD_SLICE(pwm->unit)));
    RP(RP_PWM_CTR(RP_PWM_TRIGGER_SLICE(pwm->unit))) = (place + ahead) % state->counts;
}

static void stop(const Pwm_t *pwm)
{
    pwm->state->is_running = false;
    update_pins(pwm);
    RP_CLEAR(RP_PWM_EN) = all_slices(pwm);
}

/* With the slices stopped, when what is written to them counts at once. The outputs may
 * have been on until just now, so they stay off for a dead time. */
static void start(const Pwm_t *pwm)
{
    State_t *state = pwm->state;
    Time_t earliest = os_board_now() + pwm->dead_ns;
    state->divisor = (state->clocks - 1) / MOST_COUNTS + 1;
    state->counts = (state->clocks + state->divisor / 2) / state->divisor;
    state->counts += pwm->is_centred ? state->counts % 2 : 0;
    uint32_t slices = all_slices(pwm);
    FOR_EACH_SLICE(slice, slices)
    {
        bool counts_down_too = pwm->is_centred && slice < SLICES;
        RP(RP_PWM_DIV(slice)) = RP_PWM_DIV_INT(state->divisor);
        RP(RP_PWM_TOP(slice)) = (counts_down_too ? state->counts / 2 : state->counts) - 1;
        RP(RP_PWM_CTR(slice)) = 0;
    }
    write_levels(pwm);
    place_trigger(pwm);
    while (os_board_now() < earliest)
        ;
    state->is_running = true;
    RP_SET(RP_PWM_EN) = slices;
    update_pins(pwm);
}

/* A trip has no interrupt of its own, so it forces that of the period (12.5.2.7). */
static void choose_events(const Pwm_t *pwm, uint32_t events)
{
    State_t *state = pwm->state;
    state->chosen = events;
    RP(RP_PWM_INTE(pwm->unit)) = events & PWM_EVENT_PERIOD ? period_bit(pwm) : 0;
    RP(RP_PWM_INTF(pwm->unit)) =
        events & PWM_EVENT_TRIP && state->has_trip_event ? period_bit(pwm) : 0;
}

/* Returns and clears those of `events` that have come. `choose_events` must follow. */
static uint32_t take_events(const Pwm_t *pwm, uint32_t events)
{
    State_t *state = pwm->state;
    events &= (RP(RP_PWM_INTR) & period_bit(pwm) ? PWM_EVENT_PERIOD : 0) |
              (state->has_trip_event ? PWM_EVENT_TRIP : 0);
    if (events & PWM_EVENT_PERIOD)
        RP(RP_PWM_INTR) = period_bit(pwm);
    if (events & PWM_EVENT_TRIP)
        state->has_trip_event = false;
    return events;
}

OS_API void pwmStart(const Pwm_t *pwm)
{
    uintptr_t saved = rp_lock(RP_LOCK_PWM);
    if (!pwm->state->is_running)
        start(pwm);
    rp_unlock(RP_LOCK_PWM, saved);
}

OS_API void pwmStop(const Pwm_t *pwm)
{
    uintptr_t saved = rp_lock(RP_LOCK_PWM);
    stop(pwm);
    rp_unlock(RP_LOCK_PWM, saved);
}

static void set_duties(const Pwm_t *pwm, unsigned first, unsigned count, const uint32_t *duties)
{
    for (unsigned index = 0; index < count; index++)
        OS_CHECK(duties[index] <= PWM_FULL, OS_BAD_ARGUMENT);
    uintptr_t saved = rp_lock(RP_LOCK_PWM);
    for (unsigned index = 0; index < count; index++)
        pwm->state->duties[first + index] = duties[index];
    write_levels(pwm);
    rp_unlock(RP_LOCK_PWM, saved);
}

OS_API void pwmSetDuties(const Pwm_t *pwm, const uint32_t *duties)
{
    set_duties(pwm, 0, pwm->channels, duties);
}

OS_API void pwmSetDuty(const Pwm_t *pwm, unsigned channel, uint32_t duty)
{
    OS_CHECK(channel < pwm->channels, OS_BAD_ARGUMENT);
    set_duties(pwm, channel, 1, &duty);
}

OS_API void pwmSetOutputs(const Pwm_t *pwm, uint32_t channels)
{
    uintptr_t saved = rp_lock(RP_LOCK_PWM);
    pwm->state->allowed = channels;
    update_pins(pwm);
    rp_unlock(RP_LOCK_PWM, saved);
}

/* The divisor is not buffered, so a new period starts at once. */
OS_API void pwmSetFrequency(const Pwm_t *pwm, uint32_t hz)
{
    OS_CHECK(hz && hz <= SOC_CLOCK_HZ / SHORTEST_PERIOD, OS_BAD_ARGUMENT);
    OS_CHECK(PERIOD_OF(hz) <= MOST_COUNTS * MOST_DIVISOR, OS_BAD_ARGUMENT);
    uintptr_t saved = rp_lock(RP_LOCK_PWM);
    bool restarts = pwm->state->is_running && pwm->state->clocks != PERIOD_OF(hz);
    pwm->state->clocks = PERIOD_OF(hz);
    if (restarts) {
        stop(pwm);
        start(pwm);
    }
    rp_unlock(RP_LOCK_PWM, saved);
}

OS_API void pwmSetTrigger(const Pwm_t *pwm, uint32_t place)
{
    OS_CHECK(place < PWM_FULL, OS_BAD_ARGUMENT);
    uint32_t slices = all_slices(pwm);
    uintptr_t saved = rp_lock(RP_LOCK_PWM);
    pwm->state->trigger = place;
    if (pwm->state->is_running) {
        RP_CLEAR(RP_PWM_EN) = slices;
        place_trigger(pwm);
        RP_SET(RP_PWM_EN) = slices;
    }
    rp_unlock(RP_LOCK_PWM, saved);
}

static void set_tripped(const Pwm_t *pwm, bool tripped)
{
    State_t *state = pwm->state;
    uintptr_t saved = rp_lock(RP_LOCK_PWM);
    state->has_trip_event |= tripped && !state->is_tripped;
    state->is_tripped = tripped;
    update_pins(pwm);
    choose_events(pwm, state->chosen);
    rp_unlock(RP_LOCK_PWM, saved);
}

OS_API void pwmTrip(const Pwm_t *pwm)
{
    set_tripped(pwm, true);
}

OS_API bool pwmIsTripped(const Pwm_t *pwm)
{
    return ARCH_READ(pwm->state->is_tripped);
}

OS_API Result_t pwmClearTrip(const Pwm_t *pwm)
{
    set_tripped(pwm, false);
    return SUCCESS;
}

static void on_interrupt(const Pwm_t *pwm)
{
    OsQueue_t *waiters = &pwm->device.state->waiters;
    OsWaiters_t woken = {0};
    uintptr_t ticket = os_driver_lock(waiters, ARCH_MASKED), saved = rp_lock(RP_LOCK_PWM);
    uint32_t seen = take_events(pwm, UINT32_MAX);
    choose_events(pwm, OS_DRIVER_TAKE_MATCHING(waiters, seen, woken));
    rp_unlock(RP_LOCK_PWM, saved);
    os_driver_unlock(waiters, ticket);
    os_driver_wake_all(woken);
}

/* A wait that times out leaves its event chosen, which costs one interrupt that wakes nobody. */
static Result_t await(const Pwm_t *pwm, uint32_t event, Time_t time)
{
    OsDeviceLock_t lock = os_device_lock_until(&pwm->device, time);
    if (!os_driver_time_has_passed(time) && os_device_attach(&pwm->device)) {
        uint32_t awaited = 0;
        OS_DRIVER_FOR_EACH(waiter, &pwm->device.state->waiters)
        awaited |= os_driver_bits_of(waiter);
        uintptr_t saved = rp_lock(RP_LOCK_PWM);
        take_events(pwm, ~awaited); /* no one was waiting when these came */
        choose_events(pwm, awaited | event);
        rp_unlock(RP_LOCK_PWM, saved);
    }
    if (event == PWM_EVENT_TRIP && pwmIsTripped(pwm)) {
        os_device_unlock(&pwm->device, lock);
        return SUCCESS;
    }
    os_driver_set_bits(event);
    return os_device_wait(&pwm->device, lock, time);
}

OS_API Result_t pwmWaitPeriodUntil(const Pwm_t *pwm, Time_t time)
{
    return await(pwm, PWM_EVENT_PERIOD, time);
}

OS_API Result_t pwmWaitTripUntil(const Pwm_t *pwm, Time_t time)
{
    return await(pwm, PWM_EVENT_TRIP, time);
}

OS_API void pwmSelectEvents(const Pwm_t *pwm, uint32_t events)
{
    uintptr_t saved = rp_lock(RP_LOCK_PWM);
    take_events(pwm, events & ~pwm->state->chosen);
    choose_events(pwm, events);
    rp_unlock(RP_LOCK_PWM, saved);
}

OS_API uint32_t pwmTakeEvents(const Pwm_t *pwm)
{
    uintptr_t saved = rp_lock(RP_LOCK_PWM);
    uint32_t seen = take_events(pwm, pwm->state->chosen);
    choose_events(pwm, pwm->state->chosen);
    rp_unlock(RP_LOCK_PWM, saved);
    return seen;
}
