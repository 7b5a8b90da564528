/* What a board provides, beside the constants in its os_board.h. Cores count from 1. */
#ifndef OS_BOARDS_BOARD_H
#define OS_BOARDS_BOARD_H

#include <kernel/base.h>

/* Runs on each core at boot, once its RAM is set up. */
void os_board_start_core(int core);

/* Sends an interrupt line to one core, or with 0 to none. */
void os_board_route_line(int line, int core);

/* A line that is high and routed to this core, or -1. Its handler runs between the two calls. */
int os_board_claim_line(int core);
void os_board_release_line(int core, int line);

/* Atomic against other cores. */
void os_board_set_leds(uint16_t mask, bool on);
void os_board_toggle_leds(uint16_t mask);
uint16_t os_board_leds(void);

/* Edges are words with a bit for each rising pin, and 16 bits higher one for each falling pin. */
uint16_t os_board_inputs(void);
void os_board_select_edges(uint32_t edges);
uint32_t os_board_take_edges(uint32_t edges);

/* The period is in units of 1,024 ns. Feeding it for core 0 turns it off. */
void os_board_set_watchdog(uint32_t period);
void os_board_feed_watchdog(int core);

/* The end of a run. */
void os_board_stop_others(int core);
__attribute__((noreturn)) void os_board_exit(int code);
__attribute__((noreturn)) void os_board_fault(const void *record);

#endif
