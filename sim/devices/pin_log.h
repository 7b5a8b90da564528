/* Logs the output pins of the user's peripherals as CSV: a row in cycle 0, and one for each change.
 * It goes on after the program's end, to show how they shut down. */
#pragma once

/* `names` lists the outputs from bit 0 up, as "pwm.out:1,lamp.level:4". */
void pin_log_attach(const char *path, const char *names);
