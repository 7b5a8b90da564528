/* The logs of bus signals and of retired instructions. docs/reference/simulator.md has their
 * formats. */
#pragma once

void bus_log_attach(const char *path);
void retire_log_attach(const char *path);
