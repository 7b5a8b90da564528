/* Counts each core's busy cycles, where it spent them, and each bus master's waits. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum port { PORT_FETCH, PORT_DATA, PORT_DMA, PORTS };

void counters_enable_profile(void);

/* Once in each cycle that is clocked. Skipped cycles before it count as it does. */
void counters_cycle(unsigned core, bool busy);

/* Charges the busy cycles since the last instruction to this one. */
void counters_instruction(unsigned core, uint32_t pc);

uint32_t counters_transfers(unsigned core);

/* Adds the totals to the events. */
void counters_report(void);
