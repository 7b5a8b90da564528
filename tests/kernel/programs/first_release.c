/* However many periodic tasks have timers to set at boot, the first job starts on time.
 * run:
 * run: memory=shared */
#include "check.h"

#define LATER(core, n)                                                                       \
    OS_PERIODIC_TASK_AT(later##core##_##n, core, 64, 5, OS_MS(9), OS_MS(9), OS_MS(1) + (n)); \
    OS_TASKENTRY(later##core##_##n)                                                          \
    {                                                                                        \
    }
#define FIVE(core, n) \
    LATER(core, n##1) LATER(core, n##2) LATER(core, n##3) LATER(core, n##4) LATER(core, n##5)
#define TWENTY(core) FIVE(core, 1) FIVE(core, 2) FIVE(core, 3) FIVE(core, 4)

TWENTY(2)
TWENTY(3)
OS_PERIODIC_TASK(first, 2, 128, 9, OS_MS(9), OS_MS(9));

OS_TASKENTRY(first)
{
    assert(getTime() - getStartTime() < CYCLES(600));
    os_exit(0);
}
