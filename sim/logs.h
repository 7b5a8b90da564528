/* The logs of bus signals and of retired instructions; docs/simulator.md has their formats. */
#pragma once

/* Either path may be null. Returns the probes that they need. */
unsigned logs_open(const char *bus_path, const char *retire_path);
void logs_close(void);
