/* The power-on state machine (data sheet 7.4): the reset of the chip, and of core 1. */
#include "bus.h"
#include "hart.h"

enum { FRCE_OFF = 0x4, WDSEL = 0x8, DONE = 0xc, ALL = 0x1ffffff };
enum { XOSC = BIT(3), RESETS = BIT(4), PROC1 = BIT(24) };

static const struct reg registers[] = {
    {"FRCE_OFF", FRCE_OFF, .stored = ALL},
    {"WDSEL", WDSEL, .stored = ALL},
    {"DONE", DONE, .status = ALL, .reset = ALL},
    {0},
};

static bool is_reset_due;

void psm_reset_chip(bool includes_xosc)
{
    culprit = (struct culprit){.core = -1};
    for (struct block *const *each = blocks; *each; each++) {
        if (*each != &xosc_block || includes_xosc)
            block_reset(*each);
    }
    flash_connect(true);
    flash_flush_cache();
    for (unsigned core = 0; core < CORES; core++)
        hart_reset(&harts[core]);
}

/* The sequence starts again from the first stage that WDSEL names. */
void psm_request_reset(void)
{
    uint32_t stages = REG(&psm_block, WDSEL);
    if (!stages)
        refuse("the watchdog fires, and resets nothing, as PSM.WDSEL is 0");
    if (!(stages & (2 * RESETS - 1)))
        refuse("the watchdog fires, and the model leaves out a reset that starts after RESETS");
    is_reset_due = true;
    harts[0].limit = harts[1].limit = 0;
}

void psm_serve_reset(void)
{
    if (!is_reset_due)
        return;
    is_reset_due = false;
    psm_reset_chip(REG(&psm_block, WDSEL) & (2 * XOSC - 1));
}

static void write(struct block *self, uint32_t offset, uint32_t data, uint32_t old)
{
    (void)data;
    if (offset != FRCE_OFF || REG(self, FRCE_OFF) == old)
        return;
    if (REG(self, FRCE_OFF) & ~PROC1 || culprit.core != 0)
        refuse("the model lets only core 0 force anything off, and only PROC1");
    REG(self, DONE) = ALL & ~REG(self, FRCE_OFF);
    hart_reset(&harts[1]);
    if (REG(self, FRCE_OFF))
        harts[1].state = IN_RESET;
}

struct block psm_block = {"PSM", 0x40018000, registers, .write = write};
