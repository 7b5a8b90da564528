/* The chip's own timers, as a device: their alarms are its events, and a skip moves `mtime` and
 * `mcycle` on. sim_timers.sv is its other half.
 *
 * Other logic in the chip that counts while the cores sleep needs such a pair too. */
#pragma once

void timers_attach(void);

/* sim_timers.sv calls these on `model_report`. `fraction` is in 1 / clock_hz ns. The alarms are
 * times: each core's `mtimecmp`, then the watchdog's. */
void sim_report_time(unsigned long long now, unsigned fraction, unsigned frame_cycles);
void sim_report_alarm(unsigned index, unsigned long long due);
