/* For the chip of examples/pwm: one task starts the peripheral, and one lets its interrupt in. */
/* lint: -DPWM_BASE=0x20000000 -DIRQ_PWM=3 */
#include <kernel/smartos.h>

enum { PERIOD, DUTY, STATUS };
#define PWM ((volatile uint32_t *)PWM_BASE)

OS_IRQ_HANDLER(once, 1, IRQ_PWM)
{
    PWM[PERIOD] = 0;
    PWM[STATUS] = 0;
}

OS_PERIODIC_TASK(starter, 1, 128, 5, OS_MS(1), OS_MS(2));
OS_TASKENTRY(starter)
{
    PWM[PERIOD] = 100;
}

OS_PERIODIC_TASK(enabler, 1, 128, 4, OS_MS(2), OS_MS(4));
OS_TASKENTRY(enabler)
{
    enableInterrupt(IRQ_PWM);
}
