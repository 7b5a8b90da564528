/* The subsystems' resets (data sheet 7.5). A block comes out of reset some cycles after its
 * release, and only while its clock runs. */
#include "bus.h"
#include "rp2350.h"

enum { RESET = 0, WDSEL = 4, RESET_DONE = 8, ALL = 0x1fffffff, RELEASE_CYCLES = 24 };
enum { QSPI = RESET_IO_QSPI | RESET_PADS_QSPI };

static const struct reg registers[] = {
    {"RESET", RESET, .stored = ALL, .reset = ALL, .flags = IS_LENIENT},
    {"WDSEL", WDSEL, .stored = ALL, .flags = IS_LENIENT},
    {"RESET_DONE", RESET_DONE, .status = ALL},
    {0},
};

static const struct {
    uint32_t mask;
    const struct clock *clock;
    const char *excuse;
} own_clocks[] = {
    {RESET_UART0 | RESET_UART1 | RESET_SPI0 | RESET_SPI1, &clk_peri,
     "a UART or an SPI stays in reset until clk_peri runs"},
    {RESET_ADC, &clk_adc, "the ADC stays in reset until clk_adc runs"},
    {RESET_USBCTRL, &clk_usb, "USB stays in reset until clk_usb runs"},
    {RESET_HSTX, &clk_hstx, "HSTX stays in reset until clk_hstx runs"},
};

static uint32_t releasing(void)
{
    return ALL & ~REG(&resets_block, RESET) & ~REG(&resets_block, RESET_DONE);
}

static void complete(void *context)
{
    (void)context;
    uint32_t done = releasing();
    for (unsigned i = 0; i < COUNT_OF(own_clocks); i++)
        done &= own_clocks[i].clock->hz ? ALL : ~own_clocks[i].mask;
    REG(&resets_block, RESET_DONE) |= done;
}

void resets_see_clocks(void)
{
    static struct alarm released = {.ring = complete};
    if (releasing())
        alarm_after(&released, &clk_sys, RELEASE_CYCLES);
}

void resets_release(uint32_t mask)
{
    REG(&resets_block, RESET) &= ~mask;
    REG(&resets_block, RESET_DONE) |= mask;
}

static const char *excuse_of(uint32_t mask)
{
    for (unsigned i = 0; i < COUNT_OF(own_clocks); i++) {
        if (mask & own_clocks[i].mask && !own_clocks[i].clock->hz)
            return own_clocks[i].excuse;
    }
    return NULL;
}

void resets_check(const struct block *block)
{
    if (REG(&resets_block, RESET) & block->reset_mask)
        refuse("%s is still in reset: clear its bit in RESETS.RESET", block->name);
    if (!(releasing() & block->reset_mask))
        return;
    const char *excuse = excuse_of(block->reset_mask);
    refuse("%s is still in reset: %s", block->name, excuse ? excuse : "wait for RESETS.RESET_DONE");
}

static void write(struct block *self, uint32_t offset, uint32_t data, uint32_t old)
{
    (void)data;
    if (offset != RESET)
        return;
    uint32_t asserted = REG(self, RESET) & ~old;
    REG(self, RESET_DONE) &= ~asserted;
    if (asserted & QSPI)
        flash_connect(false);
    for (struct block *const *each = blocks; *each; each++) {
        if ((*each)->reset_mask & asserted)
            block_reset(*each);
    }
    resets_see_clocks();
}

static const char *explain_wait(struct block *self, uint32_t offset)
{
    (void)self;
    (void)offset;
    const char *excuse = excuse_of(releasing());
    return excuse ? excuse : "no block is on its way out of reset";
}

struct block resets_block = {"RESETS", 0x40020000, registers, .write = write,
                             .explain_wait = explain_wait};
