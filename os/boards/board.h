/* What a board provides, beside the constants in its os_board.h. Cores count from 1. */
#ifndef OS_BOARDS_BOARD_H
#define OS_BOARDS_BOARD_H

#include <kernel/base.h>

/* Runs on each core at boot, once its RAM is set up. */
void board_start_core(int core);

/* Sends an interrupt line to one core, or with 0 to none. */
void board_route_line(int line, int core);

/* A line that is high and routed to this core, or -1. Its handler runs between the two calls. */
int board_claim_line(int core);
void board_release_line(int core, int line);

/* Atomic against other cores. */
void board_set_leds(uint16_t mask, bool on);
void board_toggle_leds(uint16_t mask);
uint16_t board_leds(void);

/* Edges are words with a bit for each rising pin, and 16 bits higher one for each falling pin. */
uint16_t board_inputs(void);
void board_select_edges(uint32_t edges);
uint32_t board_take_edges(uint32_t edges);

/* The period is in units of 1,024 ns. Feeding it for core 0 turns it off. */
void board_set_watchdog(uint32_t period);
void board_feed_watchdog(int core);

/* The end of a run. */
void board_stop_others(int core);
__attribute__((noreturn)) void board_exit(int code);
__attribute__((noreturn)) void board_fault(const void *record);

#endif
