/* The managers' bus priorities (data sheet 12.15.4). They are kept, and delay nobody. */
#include "rp2350.h"

static const struct reg registers[] = {
    {"BUS_PRIORITY", 0x0, .stored = 0x1111},
    {"BUS_PRIORITY_ACK", 0x4, .status = 1, .reset = 1},
    {0},
};

struct block busctrl_block = {"BUSCTRL", 0x40068000, registers, .reset_mask = RESET_BUSCTRL};
