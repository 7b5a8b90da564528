/* A reader sleeps until a byte comes, and lower tasks run meanwhile.
 * run: stdin="first line\nxyz"
 * run: stdin="first line\nxyz" board=qemu */
#include "check.h"
#include <drv/uart.h>
#include <stdio.h>

OS_TASK(test, 2, 256, 10);

OS_TASKENTRY(test)
{
    char text[16];
    assert(fgets(text, sizeof text, stdin) && !strcmp(text, "first line\n") && getchar() == 'x');
    size_t count = uartReadUntil(text, sizeof text, FOREVER);
    assert(count >= 1 && (count == 2 || uartReadUntil(text + 1, 1, FOREVER) == 1) &&
           !memcmp(text, "yz", 2));
    Time_t until = getTime() + MOMENT;
    assert(!uartReadUntil(text, 1, 0) && !uartReadUntil(text, 1, until) && getTime() >= until);
}
