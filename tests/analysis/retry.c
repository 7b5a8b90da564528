/* Without Zabha, a 16-bit increment retries while another core writes the other half of its word.
 * The periods drift, so that the two meet only after the first 3 ms. */
#include <kernel/smartos.h>
#include <stdatomic.h>

static _Alignas(4) struct {
    _Atomic uint16_t events;
    volatile uint16_t level;
} both;

OS_PERIODIC_TASK(victim, 1, 128, 5, OS_US(1000), OS_US(1000));
OS_TASKENTRY(victim)
{
    both.events++; /* victim */
}

OS_PERIODIC_TASK_AT(ramp, 2, 128, 5, OS_US(1001), OS_US(500), OS_US(992));
OS_TASKENTRY(ramp)
{
    for (int level = 0; level < 30; level++)
        both.level = level;
}
