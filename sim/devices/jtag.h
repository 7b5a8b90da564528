/* Drives the JTAG pins for a debugger that speaks OpenOCD's `remote_bitbang` protocol. */
#pragma once

/* Takes a socket that listens already, and serves one connection at a time. */
void jtag_attach(int socket);
