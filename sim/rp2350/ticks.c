/* The tick generators (data sheet 8.5), which divide clk_ref for the timers and the watchdog. */
#include "rp2350.h"

enum { CTRL = 0, CYCLES = 4, STRIDE = 12, ENABLE = 1, RUNNING = 2 };

struct clock ticks[TICKS] = {
    [TICK_TIMER0] = {.name = "the tick TIMER0"},
    [TICK_TIMER1] = {.name = "the tick TIMER1"},
    [TICK_WATCHDOG] = {.name = "the tick WATCHDOG"},
    [TICK_RISCV] = {.name = "the tick RISCV"},
};

#define TICK(name, index)                                                         \
    {name "_CTRL", STRIDE * (index) + CTRL, .stored = ENABLE, .status = RUNNING}, \
    {                                                                             \
        name "_CYCLES", STRIDE *(index) + CYCLES, .stored = 0x1ff                 \
    }

static const struct reg registers[] = {
    TICK("PROC0", 0),
    TICK("PROC1", 1),
    TICK("TIMER0", TICK_TIMER0),
    TICK("TIMER1", TICK_TIMER1),
    TICK("WATCHDOG", TICK_WATCHDOG),
    TICK("RISCV", TICK_RISCV),
    {0},
};

static void write(struct block *self, uint32_t offset, uint32_t data, uint32_t old)
{
    (void)data;
    uint32_t tick = offset / STRIDE, *control = &REG(self, tick * STRIDE + CTRL);
    uint32_t cycles = REG(self, tick * STRIDE + CYCLES);
    if (*control & ENABLE && offset % STRIDE == CYCLES && cycles != old)
        refuse("it changes while the generator is enabled");
    if (*control & ENABLE && !cycles)
        refuse("the generator is enabled with CYCLES at 0");
    *control = *control & ENABLE ? ENABLE | RUNNING : 0;
    clock_derive(&ticks[tick], &clk_ref, *control & ENABLE, cycles);
}

static void reset(struct block *self)
{
    (void)self;
    for (unsigned tick = 0; tick < TICKS; tick++)
        clock_derive(&ticks[tick], NULL, 0, 0);
}

struct block ticks_block = {"TICKS", 0x40108000, registers, .reset = reset, .write = write};
