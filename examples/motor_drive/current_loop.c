/* The current loop. In each period the PWM starts a scan of the ADC, whose interrupt runs this.
 * The duties that it sets take effect with the next period. */
#include "drive.h"

#include <dev/adc.h>
#include <dev/encoder.h>
#include <dev/pwm.h>
#include <kernel/timing.h>
#include <stdatomic.h>

#define PERIOD (OS_MS(1000) / CURRENT_HZ)

/* What is left of a period after the scan, and a margin. */
#define LATENCY (PERIOD - OS_US(10))

OS_IRQ_RATE(current_loop, PERIOD, 1);
OS_DEADLINE(current_loop, LATENCY);
OS_CHAIN(sample_to_pwm, LATENCY, current_loop);

volatile Demand_t shared_demand;
volatile Sensed_t shared_sensed;

enum { PHASE_A, PHASE_B, SUPPLY, ALL_LEGS = 7 };

/* From the sample to the middle of the period in which its voltage acts. */
#define DELAY (1.5F / CURRENT_HZ)

static State_t state;
static float offset_a = 1.65F, offset_b = 1.65F; /* the amplifiers' volts with no current */
static float volts_a_step;                       /* of the converter */
static Vector_t integral;

static uint32_t last_count;
static int32_t position; /* electrical: COUNTS_A_TURN is one pair of poles */

/* The rotor's d axis. While the rotor is being aligned, it is where the last step will put it. */
static Vector_t find_rotor(void)
{
    uint32_t count = (uint32_t)encoderRead(&encoder_shaft);
    position += POLE_PAIRS * (int32_t)(count - last_count); /* far less than a turn */
    if (position >= COUNTS_A_TURN)
        position -= COUNTS_A_TURN;
    else if (position < 0)
        position += COUNTS_A_TURN;
    last_count = count;
    if (state == ALIGNING)
        position = 0;
    return direction((float)position * (1.0F / COUNTS_A_TURN));
}

/* Holds the d current at 0 and the q current at the demand. Feeding the back EMF and the coupling
 * forward leaves each controller a plain R and L. If the supply runs short, the d axis goes first.
 */
static Vector_t regulate(Vector_t current, float supply)
{
    Windings_t motor;
    copy_windings(&motor, &shared_demand.windings);
    float speed = shared_demand.electrical_speed, most = supply * (1 / SQRT3);
    float coupled = -speed * motor.inductance * current.y;
    float induced = speed * (motor.inductance * current.x + motor.flux);
    float d = pi_step(&motor.gains, &integral.x, 0, current.x, coupled, most);
    float left = sqrtf(fmaxf(most * most - d * d, 0));
    float q = pi_step(&motor.gains, &integral.y, shared_demand.current, current.y, induced, left);

    float ahead = speed * DELAY; /* the rotor turns on meanwhile, by a small angle */
    return rotate((Vector_t){d, q}, (Vector_t){1 - ahead * ahead / 2, ahead});
}

static void apply(Vector_t volts, float supply)
{
    float shares[3], scale = 1 / supply;
    modulate((Vector_t){volts.x * scale, volts.y * scale}, shares);
    uint32_t duties[3];
    for (int leg = 0; leg < 3; leg++)
        duties[leg] = (uint32_t)(shares[leg] * PWM_FULL);
    pwmSetDuties(&pwm_bridge, duties);
}

OS_IRQ_HANDLER(current_loop, 1, IRQ_SENSE)
{
    uint16_t samples[SENSE_CHANNELS];
    if (!adcReadUntil(&adc_sense, samples, 0)) {
        pwmTrip(&pwm_bridge); /* the converter has not answered */
        return;
    }
    float a = volts_a_step * (float)samples[PHASE_A], b = volts_a_step * (float)samples[PHASE_B];
    float supply = volts_a_step * (float)samples[SUPPLY] * SUPPLY_A_VOLT;

    /* The bridge comes on a period late, with duties that were worked out for it. */
    bool was_driving = state == ALIGNING || state == RUNNING;
    state = shared_demand.state;
    atomic_thread_fence(memory_order_acquire);
    bool is_driving = state == ALIGNING || state == RUNNING;
    if (is_driving && (supply < LEAST_SUPPLY || supply > MOST_SUPPLY))
        pwmTrip(&pwm_bridge);
    pwmSetOutputs(&pwm_bridge, was_driving && is_driving ? ALL_LEGS : 0);

    if (state == CALIBRATING) {
        offset_a += (a - offset_a) / 16;
        offset_b += (b - offset_b) / 16;
    }
    Vector_t rotor = find_rotor();
    Vector_t current =
        park(clarke((a - offset_a) * AMPS_A_VOLT, (b - offset_b) * AMPS_A_VOLT), rotor);

    Vector_t volts;
    if (state == RUNNING) {
        volts = rotate(regulate(current, supply), rotor);
    } else {
        volts = (Vector_t){shared_demand.aligning_volts.x, shared_demand.aligning_volts.y};
        integral = (Vector_t){0, 0};
    }
    apply(volts, fmaxf(supply, LEAST_SUPPLY));
    copy_sensed(&shared_sensed, &(Sensed_t){current, supply});
}

/* The bridge starts here, so that no other core ever holds its lock. */
OS_STARTUP(bridge)
{
    volts_a_step = adcVolts(&adc_sense, 1);
    pwmSetOutputs(&pwm_bridge, 0);
    pwmStart(&pwm_bridge);
}
