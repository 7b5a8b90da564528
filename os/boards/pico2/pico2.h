/* What the files of this board share. Numbers in brackets in their comments are sections of the
 * RP2350's data sheet, and those with an E are its errata. */
#ifndef OS_BOARDS_PICO2_H
#define OS_BOARDS_PICO2_H

#include <boards/board.h>

/* From entry.S, on hart 0, before RAM is filled: brings the chip from any state to the kernel's. */
void os_board_set_up(void);
void os_board_start_clocks(void);

/* Then this. It returns unless the watchdog has reset the chip, and otherwise ends that run. */
void os_watchdog_report_reset(void);

/* In entry.S. */
void os_board_hang(void);
void os_board_fault_after_reset(void);
void os_board_resume_end(void);

/* On each core, at boot. */
void os_board_start_interrupts(void);

/* Serves this core's alarm of TIMER0. */
void os_watchdog_handle_alarm(int core);

/* What the watchdog's first scratch register says of the run. Only the loss of power and the RUN
 * pin clear it (7.3.1). The second has the exit code, the fault's record, or the end's next step.
 */
enum {
    RUN_IS_WATCHED = 0x20474F44,  /* "DOG " */
    RUN_IS_IN_HOOK = 0x4B4F4F48,  /* "HOOK" */
    RUN_HAS_EXITED = 0x54495845,  /* "EXIT" */
    RUN_HAS_FAULTED = 0x544C4146, /* "FALT" */
};

#endif
