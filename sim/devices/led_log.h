/* Logs each change of the LEDs, as CSV. */
#pragma once

void led_log_attach(const char *path);
