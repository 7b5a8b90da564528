/* The speed loop, and the drive's states. The first start measures the current amplifiers' offsets
 * and finds the rotor; later ones catch the motor at whatever speed it has. */
#include "drive.h"

#include <dev/encoder.h>
#include <dev/pwm.h>
#include <stdatomic.h>

OS_PERIODIC_TASK(speed_loop, 2, 256, 20, OS_MS(1000) / SPEED_HZ, OS_US(250));

OS_CREATE_LATEST(orders, sizeof(Orders_t));
OS_CREATE_LATEST(status, sizeof(Status_t));
OS_CREATE_MAILBOX(telemetry, 16, sizeof(Status_t));

/* How long each step of the first start takes, in periods. */
enum { CALIBRATION = 10, FIRST_PULL = 30, ALIGNMENT = FIRST_PULL + 60 };

#define RADIANS_A_COUNT (TWO_PI / COUNTS_A_TURN)

static Status_t status;
static uint32_t entered; /* the period in which the state began */
static bool is_aligned;
static float integral;

/* The counts between two edges, over the time between those same edges: so a low speed is as exact
 * as a high one. While no edge comes, the shaft is slower than one count in the time so far. */
static float measure_speed(float before)
{
    static EncoderSample_t last;
    EncoderSample_t now;
    encoderSample(&encoder_shaft, &now);
    bool has_edge = now.time != last.time;
    Time_t passed = (has_edge ? now.time : getTime()) - last.time;
    float one_count =
        RADIANS_A_COUNT * 1e9F / (float)(uint32_t)(passed < OS_MS(1000) ? passed : OS_MS(1000));
    int32_t counts = (int32_t)((uint32_t)now.count - (uint32_t)last.count);
    last = now;
    return has_edge ? (float)counts * one_count : clamp(before, one_count);
}

static State_t next_state(const Orders_t *orders)
{
    static uint32_t starts;
    bool is_new_start = orders->starts != starts;
    starts = orders->starts;
    if (status.state == TRIPPED && is_new_start)
        pwmClearTrip(&pwm_bridge);
    if (pwmIsTripped(&pwm_bridge))
        return TRIPPED;
    if (!orders->run)
        return STOPPED;

    uint32_t spent = status.periods - entered;
    switch (status.state) {
    case CALIBRATING:
        return spent < CALIBRATION ? CALIBRATING : ALIGNING;
    case ALIGNING:
        is_aligned = spent >= ALIGNMENT;
        return is_aligned ? RUNNING : ALIGNING;
    default:
        return is_aligned ? RUNNING : CALIBRATING;
    }
}

OS_TASKENTRY(speed_loop)
{
    Orders_t orders;
    readLatest(&latest_orders, &orders);
    copy_sensed(&status.sensed, &shared_sensed);
    status.speed = measure_speed(status.speed);
    State_t state = next_state(&orders);
    if (state != status.state)
        entered = status.periods;
    status.state = state;

    const Tuning_t *tuning = &orders.tuning;
    const PiGains_t *gains = &tuning->speed_gains;
    float current = 0;
    if (state == RUNNING) {
        current = pi_step(gains, &integral, orders.speed, status.speed, 0, tuning->current_limit);
    } else {
        integral = (gains->feedback - gains->reference) * status.speed; /* no torque, if it holds */
    }
    /* A voltage pulls the rotor, since its back EMF then damps the swing, as a current would not.
     * It pulls twice, at right angles: a rotor just opposite the first pull feels no torque. */
    Vector_t volts = {0, 0};
    if (state == ALIGNING && status.periods - entered < FIRST_PULL)
        volts.y = tuning->aligning_volts;
    else if (state == ALIGNING)
        volts.x = tuning->aligning_volts;
    shared_demand.aligning_volts.x = volts.x;
    shared_demand.aligning_volts.y = volts.y;
    shared_demand.current = current;
    shared_demand.electrical_speed = POLE_PAIRS * status.speed;
    copy_windings(&shared_demand.windings, &tuning->windings);
    atomic_thread_fence(memory_order_release);
    shared_demand.state = state;

    writeLatest(&latest_status, &status);
    if (orders.log_every && status.periods % orders.log_every == 0)
        sendUntil(&mailbox_telemetry, LOGGER, SPEED_LOOP, &status, 0);
    status.periods++;
}
