/* What both test benches need of the host. */
#pragma once

#include <signal.h>
#include <stdint.h>

enum { NS_PER_MS = 1000000 };

/* Returns a descriptor of standard output, for the console alone. What a design prints with
 * $display goes to standard error from then on. */
int host_claim_stdout(void);

/* From now on SIGINT, SIGTERM and SIGPIPE only set `host_signal`, so that the main loop can finish
 * its files and run the `final` blocks first. */
void host_catch_signals(void);
extern volatile sig_atomic_t host_signal;

/* Ends the process as that signal would have. */
void host_end_by_signal(void);

/* Real time in nanoseconds, from some fixed moment. */
uint64_t host_time(void);
