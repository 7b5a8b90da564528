/* Fibers: stacks of C code that the search can pause, run on and take back.
 *
 * A stack is full of dead values, so it is not fingerprinted. What a fiber does next follows from
 * where it began and from all that it has learnt since, so a hash of that stands for its stack. */
#ifndef MODEL_FIBER_H
#define MODEL_FIBER_H

#include <stdint.h>

enum { MAX_FIBERS = 15 };

/* Runs `body` up to its first pause. It never returns. */
void fiber_create(unsigned fiber, void (*body)(void));

/* Runs a fiber up to its next pause. */
void fiber_run(unsigned fiber);

/* The rest are for the fiber that runs. */

void fiber_pause(void);

/* Notes a value that came from outside the fiber, and returns it. */
uint64_t fiber_learn(uint64_t value);

/* For when nothing on the stack matters but what the state holds too. */
void fiber_forget(void);

#endif
