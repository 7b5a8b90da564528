/* The headers and declarations work from C++, with constructors, statics and `new`. */
#include <arch/message_passing.h>
#include <arch/mutex.h>
#include <drv/dma.h>
#include <drv/gpio.h>
#include <drv/led.h>
#include <drv/uart.h>
#include <drv/watchdog.h>
#include <kernel/smartos.h>
#include <libs/printfx.h>

namespace {
struct Counter {
    int value;
    Counter() : value(getCoreId() + 10) {}
} global;
}

static OS_CREATE_MUTEX(cpp);
static OS_CREATE_MAILBOX(cpp, 1, sizeof(int));
OS_CREATE_SEMAPHORE(from_cpp, 0);
OS_TASK(cpp, 4, 256, 2);

OS_TASKENTRY(cpp)
{
    static Counter local;
    Counter *made = new Counter;
    mutex_lock(&mutex_cpp);
    if (global.value == 11 && local.value == 14 && send(&mailbox_cpp, 1, 1, &made->value))
        giveSemaphore(&semaphore_from_cpp);
    mutex_unlock(&mutex_cpp);
    delete made;
}
