/* Drives the JTAG pins for a debugger that speaks OpenOCD's `remote_bitbang` protocol. */
#pragma once

#include "model.h"

/* Takes a socket that listens already, and serves one connection at a time. */
void jtag_open(int socket);

/* Call it once before every clock. */
void jtag_clock(struct inputs *in, const struct outputs *out);

/* Whether the debugger's commands need more clocks. */
bool jtag_is_busy(void);

/* If they need none, sleeps until there is another, or a signal. */
void jtag_wait(void);
