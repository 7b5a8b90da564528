/* The RP2350's pads, and the edges on its pins. Numbers in brackets are sections of its data sheet.
 *
 * On stepping A2, an enabled input leaks more than the pad's pull-down can sink, so a pin that was
 * high and is let go stays high (erratum E9). The input of a pin that is pulled down is therefore
 * enabled only during a read, and while one of its edges is chosen. */
#include <drivers/rp2350/pins.h>
#include <soc/pico2.h>

enum { WORDS = 4, HARTS = 2 };

/* RP_LOCK_PINS guards all of it, and the interrupts' registers, whose layout the arrays have. */
static uint32_t chosen[WORDS];
static uint32_t kept[WORDS]; /* came while they were chosen, and are so no longer */
static uint32_t routed[HARTS][WORDS];
static uint32_t watched; /* the pins that have a chosen edge */

#define FOR_EACH_PIN(pin, pins)                       \
    for (unsigned(pin) = 0; (pins) >> (pin); (pin)++) \
        if ((pins) >> (pin)&1)

/* The isolation latch holds the pad's old state until all of the new one is there (9.7). */
void os_pins_connect(unsigned pin, uint32_t control, OsPull_t pull)
{
    uint32_t pad = RP_PAD_ISO | RP_PAD_DRIVE_4MA | RP_PAD_SCHMITT;
    pad |= pull == OS_PULL_DOWN ? RP_PAD_PDE : RP_PAD_IE;
    RP(RP_PAD(pin)) = pad | (pull == OS_PULL_UP ? RP_PAD_PUE : 0);
    RP(RP_CTRL(pin)) = control;
    RP_CLEAR(RP_PAD(pin)) = RP_PAD_ISO;
}

void os_pins_connect_all(uint32_t pins, uint32_t control, OsPull_t pull)
{
    FOR_EACH_PIN(pin, pins)
    os_pins_connect(pin, control, pull);
}

void os_pins_override(uint32_t pins, uint32_t field, uint32_t value)
{
    FOR_EACH_PIN(pin, pins)
    RP(RP_CTRL(pin)) = (RP(RP_CTRL(pin)) & ~field) | value;
}

/* With the lock. Each read of the APB takes at least 3 cycles (2.1.4), so the levels have passed
 * the synchronisers and the edge detectors when this returns. */
static void enable_inputs(uint32_t pins)
{
    FOR_EACH_PIN(pin, pins)
    RP_SET(RP_PAD(pin)) = RP_PAD_IE;
    for (int reads = 0; pins && reads < 4; reads++)
        (void)RP(RP_PAD(0));
}

static void disable_inputs(uint32_t pins)
{
    FOR_EACH_PIN(pin, pins)
    RP_CLEAR(RP_PAD(pin)) = RP_PAD_IE;
}

uint32_t os_pins_read(uint32_t pins)
{
    if (!(pins & PICO2_PULLED_DOWN_PINS))
        return RP(RP_GPIO_IN) & pins;
    uintptr_t saved = rp_lock(RP_LOCK_PINS);
    uint32_t disabled = pins & PICO2_PULLED_DOWN_PINS & ~watched;
    enable_inputs(disabled);
    uint32_t levels = RP(RP_GPIO_IN) & pins;
    disable_inputs(disabled);
    rp_unlock(RP_LOCK_PINS, saved);
    return levels;
}

/* Moves the bits of the 8 pins of a word to every fourth place, and back. */
static uint32_t spread(uint32_t pins, int word)
{
    uint32_t bits = pins >> 8 * word & 0xFF;
    bits = (bits | bits << 12) & 0x000F000F;
    bits = (bits | bits << 6) & 0x03030303;
    return (bits | bits << 3) & 0x11111111;
}

static uint32_t gather(uint32_t bits, int word)
{
    bits &= 0x11111111;
    bits = (bits | bits >> 3) & 0x03030303;
    bits = (bits | bits >> 6) & 0x000F000F;
    return ((bits | bits >> 12) & 0xFF) << 8 * word;
}

static uint32_t bits_of(OsEdges_t edges, int word)
{
    return spread(edges.rising, word) << RP_INT_EDGE_HIGH_BIT | spread(edges.falling, word)
                                                                    << RP_INT_EDGE_LOW_BIT;
}

/* With the lock. */
static void write_enables(int word)
{
    for (int hart = 0; hart < HARTS; hart++)
        RP(RP_INTE(hart, word)) = chosen[word] & routed[hart][word];
}

/* The chip latches every edge, chosen or not (9.5). So one that is newly chosen is cleared first.
 */
void os_pins_select(uint32_t pins, OsEdges_t edges)
{
    uint32_t wanted = pins & (edges.rising | edges.falling);
    uintptr_t saved = rp_lock(RP_LOCK_PINS);
    enable_inputs(wanted & ~watched & PICO2_PULLED_DOWN_PINS);
    for (int word = 0; word < WORDS; word++) {
        uint32_t all = spread(pins, word) * 0xF, old = chosen[word];
        if (!all)
            continue;
        chosen[word] = (old & ~all) | (bits_of(edges, word) & all);
        kept[word] |= RP(RP_INTR(word)) & old & ~chosen[word];
        RP(RP_INTR(word)) = chosen[word] & ~old & ~kept[word];
        write_enables(word);
    }
    disable_inputs(pins & ~wanted & watched & PICO2_PULLED_DOWN_PINS);
    watched = (watched & ~pins) | wanted;
    rp_unlock(RP_LOCK_PINS, saved);
}

OsEdges_t os_pins_take(OsEdges_t edges)
{
    OsEdges_t taken = {0, 0};
    uintptr_t saved = rp_lock(RP_LOCK_PINS);
    for (int word = 0; word < WORDS; word++) {
        uint32_t bits = chosen[word] | kept[word];
        if (!bits)
            continue;
        bits &= bits_of(edges, word) & RP(RP_INTR(word));
        RP(RP_INTR(word)) = bits;
        kept[word] &= ~bits;
        taken.rising |= gather(bits >> RP_INT_EDGE_HIGH_BIT, word);
        taken.falling |= gather(bits >> RP_INT_EDGE_LOW_BIT, word);
    }
    rp_unlock(RP_LOCK_PINS, saved);
    return taken;
}

void os_pins_route(uint32_t pins, int core, uint8_t *route)
{
    uintptr_t saved = rp_lock(RP_LOCK_PINS);
    ARCH_WRITE(*route, core);
    for (int word = 0; word < WORDS; word++) {
        uint32_t all = spread(pins, word) * 0xF;
        for (int hart = 0; hart < HARTS; hart++)
            routed[hart][word] = (routed[hart][word] & ~all) | (hart == core - 1 ? all : 0);
        write_enables(word);
    }
    rp_unlock(RP_LOCK_PINS, saved);
}

uint32_t os_pins_pending(int core)
{
    uint32_t pins = 0;
    for (int word = 0; word < WORDS; word++) {
        uint32_t bits = RP(RP_INTS(core - 1, word));
        if (bits)
            pins |= gather(bits >> RP_INT_EDGE_HIGH_BIT | bits >> RP_INT_EDGE_LOW_BIT, word);
    }
    return pins;
}
