#include "control.h"

#include <math.h>

static const float ROOT_3 = 1.7320508F;

static float limited(float value, float limit)
{
    return fmaxf(fminf(value, limit), -limit);
}

/* A PI controller whose sum does not wind up past the limit of its output. */
static float regulate(Loop_t *loop, float error, float limit)
{
    loop->sum = limited(loop->sum + loop->integral * error, limit);
    return limited(loop->sum + loop->proportional * error, limit);
}

void control_step(Drive_t *drive, float current_a, float current_b, float angle)
{
    float sine = sinf(angle), cosine = cosf(angle);

    /* Clarke and Park: into the rotor's frame. */
    float alpha = current_a, beta = (current_a + 2 * current_b) * (1 / ROOT_3);
    float current_d = alpha * cosine + beta * sine, current_q = beta * cosine - alpha * sine;

    /* The d axis comes first, and q has the rest of the circle that the supply allows. */
    float radius = drive->supply * (1 / ROOT_3);
    float volts_d = regulate(&drive->d, drive->wanted_d - current_d, radius);
    float rest = sqrtf((radius - volts_d) * (radius + volts_d));
    float volts_q = regulate(&drive->q, drive->wanted_q - current_q, rest);

    /* Back to three phases, which space-vector modulation centres between the rails. */
    alpha = volts_d * cosine - volts_q * sine;
    beta = volts_d * sine + volts_q * cosine;
    float a = alpha, b = (ROOT_3 * beta - alpha) * 0.5F, c = -a - b;
    float middle = (fmaxf(a, fmaxf(b, c)) + fminf(a, fminf(b, c))) * 0.5F;
    float scale = 1 / drive->supply;
    drive->duty[0] = 0.5F + (a - middle) * scale;
    drive->duty[1] = 0.5F + (b - middle) * scale;
    drive->duty[2] = 0.5F + (c - middle) * scale;
}
