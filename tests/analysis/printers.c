/* Two tasks print a line that just fits the UART's buffer. Released together, one has to wait. */
/* lint: -DAPART=0 */
#include <kernel/smartos.h>
#include <stdio.h>

#ifndef LINES
#define LINES 1
#endif

OS_PERIODIC_TASK(first, 1, 256, 2, OS_MS(4), OS_MS(4));
OS_PERIODIC_TASK_AT(second, 1, 256, 1, OS_MS(4), OS_MS(4), OS_US(APART));

OS_TASKENTRY(first)
{
    printf("%*s\n", 60 * LINES, "first");
}

OS_TASKENTRY(second)
{
    puts("the second task's line, which is as long as the first task's");
}
