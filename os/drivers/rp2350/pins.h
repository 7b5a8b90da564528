/* The RP2350's pins GP0 to GP29, for the board and the drivers. In `pins`, bit n is GPn. All calls
 * work in any context. */
#ifndef OS_DRIVERS_RP2350_PINS_H
#define OS_DRIVERS_RP2350_PINS_H

#include <kernel/driver.h>

#include <drivers/rp2350/access.h>

typedef enum { OS_PULL_NONE, OS_PULL_UP, OS_PULL_DOWN } OsPull_t;

typedef struct {
    uint32_t rising, falling;
} OsEdges_t;

/* Gives a pin to a device that is set up already. `control` is an RP_FUNC, with any overrides.
 * These three use no RAM. */
void os_pins_connect(unsigned pin, uint32_t control, OsPull_t pull);
void os_pins_connect_all(uint32_t pins, uint32_t control, OsPull_t pull);

/* Sets one `field` of the pins' control registers. */
void os_pins_override(uint32_t pins, uint32_t field, uint32_t value);

uint32_t os_pins_read(uint32_t pins);

/* Chooses which edges of `pins` interrupt. One that came while it was chosen stays until it is
 * taken.
 */
void os_pins_select(uint32_t pins, OsEdges_t edges);

/* Returns and clears those of `edges` that have come. */
OsEdges_t os_pins_take(OsEdges_t edges);

/* Sends the interrupts of `pins` to `core`, or with 0 to none, and notes that in `*route`. */
void os_pins_route(uint32_t pins, int core, uint8_t *route);

/* The pins that interrupt `core` now. */
uint32_t os_pins_pending(int core);

#endif
