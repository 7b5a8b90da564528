/* Compare-and-swap on 16 bits: one loop retries, and the other is a spin lock, which waits. */
#include <kernel/smartos.h>
#include <stdatomic.h>

static _Atomic uint16_t product, lock;

OS_PERIODIC_TASK(retries, 1, 128, 5, OS_US(1000), OS_US(1000));
OS_TASKENTRY(retries)
{
    product *= 3; /* retries */
}

OS_PERIODIC_TASK(waits, 2, 128, 5, OS_US(1000), OS_US(1000));
OS_TASKENTRY(waits)
{
    for (uint16_t free = 0; !atomic_compare_exchange_weak(&lock, &free, 1); free = 0)
        ;
    lock = 0;
}

OS_PERIODIC_TASK_AT(writer, 3, 128, 5, OS_US(1000), OS_US(500), OS_US(300));
OS_TASKENTRY(writer)
{
    lock = 1;
    product = 7;
    lock = 0;
}
