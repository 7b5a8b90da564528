/* Plays a file of changes onto the input pins of the user's peripherals, and logs their outputs. */
#pragma once

#include <stdint.h>

/* Either path may be null. The input is as that of gpio.h. `names` lists the outputs from bit 0
 * up, as "pwm.out:1,lamp.level:4". */
void pins_open(const char *input_path, const char *log_path, const char *names);
void pins_close(void);

/* The inputs in this cycle. Cycles must not go back. */
uint64_t pins_inputs(uint64_t cycle);

/* The cycle in which the inputs next change, or NEVER. */
uint64_t pins_next_change(void);

/* Writes a row in the first cycle, and then for each change. */
void pins_log(uint64_t outputs);
