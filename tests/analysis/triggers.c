/* Interrupts that the program causes. The periods drift, so that they pile up only after the first
 * 3 ms. Each definition adds a cause that has no rate. */
#include <kernel/smartos.h>

#define TASK(name, core, period, offset)                                                  \
    OS_PERIODIC_TASK_AT(name, core, 128, 5, OS_US(period), OS_US(period), OS_US(offset)); \
    OS_TASKENTRY(name)

static volatile bool one_day;
static uint32_t words[2];

TASK(control, 1, 1000, 0)
{
    burnFor(OS_US(100));
}

OS_IRQ_HANDLER(kick, 1, IRQ_SOFTWARE)
{
    burnFor(OS_US(20));
}

OS_IRQ_HANDLER(copied, 1, IRQ_DMA)
{
    *SOC_DMA(STATUS) = 0;
    burnFor(OS_US(20));
}

OS_IRQ_HANDLER(relay, 4, IRQ_SOFTWARE)
{
    raiseInterrupt(1);
#ifdef CYCLE
    static bool again;
    if ((again = !again))
        raiseInterrupt(4); /* CYCLE */
#endif
}

TASK(twice, 2, 1100, 500)
{
    raiseInterrupt(1);
    burnFor(OS_US(40));
    raiseInterrupt(1);
}

TASK(indirect, 3, 1140, 300)
{
    raiseInterrupt(4);
    burnFor(OS_US(60));
    *SOC_DMA(SOURCE) = (uintptr_t)&words[0];
    *SOC_DMA(TARGET) = (uintptr_t)&words[1];
    *SOC_DMA(START) = sizeof *words;
}

TASK(seldom, 4, 2000, 0)
{
    if (one_day)
        raiseInterrupt(1);
#ifdef UNSERVED
    raiseInterrupt(2); /* UNSERVED */
#endif
}

#ifdef BACKGROUND
OS_TASK(background, 3, 128, 1);
OS_TASKENTRY(background)
{
    burnFor(OS_US(10));
    raiseInterrupt(1); /* BACKGROUND */
}
#endif
