/* The compiler's checks for overruns pass a sound program, and end any other in a fault with a
 * line. run: defines="BYTES=16" cflags="-fstack-protector-all -D_FORTIFY_SOURCE=2" run:
 * defines="BYTES=17" cflags="-fstack-protector" fault="assertion" at="returns" run:
 * defines="BYTES=64" cflags="-fstack-protector-strong" fault="assertion" at="returns" run:
 * defines="BYTES=64" cflags="-fstack-protector-all -flto" fault="assertion" at="returns" board=qemu
 * run: defines="BYTES=24" cflags="-fstack-protector-explicit" fault="assertion" at="returns"
 * run: defines="BYTES=17" cflags="-D_FORTIFY_SOURCE=2" fault="assertion" at="copies"
 * lint: -DBYTES=16 */
#include <assert.h>
#include <kernel/smartos.h>
#include <string.h>

static char text[BYTES];

__attribute__((noipa, stack_protect)) static void copy(const char *from)
{
    char buffer[16];
    strcpy(buffer, from); /* copies */
    __asm__ volatile("" : : "r"(buffer) : "memory");
} /* returns */

OS_STARTUP(prepare)
{
    copy("in start-up");
    memset(text, 'x', sizeof text - 1);
}

OS_TASK(test, 1, 256, 5);

OS_TASKENTRY(test)
{
    volatile char room[64] = {0}; /* keeps the overrun within this stack */
    copy(text);
    assert(!room[0]);
}
