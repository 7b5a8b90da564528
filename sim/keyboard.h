/* Sends standard input to the RX pin, while the chip asks for it with RTS.
 *
 * A file or pipe is waited for, so the run depends on its bytes and not on when they arrive. A
 * terminal is looked at now and then, and never waited for while the chip has work.
 */
#pragma once

#include "model.h"

void keyboard_open(void);

/* From now on any input is taken as a terminal is, and a wait also ends when `other` is readable.
 */
void keyboard_share(int other);

/* Call it in every cycle. Returns the level of RX in the next. */
bool keyboard_clock(const struct outputs *pins);

/* A byte is under way or about to be, so no cycle may be skipped. */
bool keyboard_busy(const struct outputs *pins);

/* The chip asks for a byte that a person has yet to type. */
bool keyboard_awaited(const struct outputs *pins);

/* Sleeps until a key is pressed, for at most `ns`. Returns how long it was. */
uint64_t keyboard_wait(uint64_t ns);
