/* One step of field-oriented current control for a three-phase motor. */
#ifndef CONTROL_H
#define CONTROL_H

typedef struct {
    float proportional, integral; /* the gains; the second is for one step */
    float sum;
} Loop_t;

typedef struct {
    Loop_t d, q;
    float wanted_d, wanted_q; /* currents */
    float supply;             /* volts */
    float duty[3];
} Drive_t;

/* Sets the duty cycles from two phases' currents and the rotor's electrical angle. */
void control_step(Drive_t *drive, float current_a, float current_b, float angle);

#endif
