/* A task that is linked only because its whole library is. */
#include <kernel/smartos.h>

OS_TASK(raiser, 4, 128, 5);

OS_TASKENTRY(raiser)
{
    raiseInterrupt(2);
    sleepUntil(FOREVER);
}
