/* Decodes the TX pin, as a serial terminal would, and writes the bytes to a file descriptor. */
#pragma once

void console_attach(int descriptor);
