/* Why and where a run ended, as JSON for the command line to explain. */
#pragma once

#include <stdint.h>

enum reason { RUNNING, EXITED, FAULTED, WROTE_TOHOST, OUT_OF_TIME, STUCK, INTERRUPTED };

void outcome_write(const char *path, enum reason reason, uint32_t code);
