/* Two tasks on different cores, and a mailbox between them. The run ends when both have returned.
 */
#include <arch/message_passing.h>
#include <drv/led.h>
#include <kernel/smartos.h>
#include <stdio.h>

enum { SENDER = 1, RECEIVER = 2, MESSAGES = 3 };

OS_CREATE_MAILBOX(numbers, 4, sizeof(int)); /* name, capacity, bytes in a message */

OS_TASK(sender, 1, 512, 10); /* name, core, stack in 32-bit words, priority */
#if OS_CORES > 1
OS_TASK(receiver, 2, 512, 20);
#else
OS_TASK(receiver, 1, 512, 20);
#endif

OS_TASKENTRY(sender)
{
    printf("Hello from core %d\n", (int)getCoreId());
    for (int number = 1; number <= MESSAGES; number++) {
        sleepFor(OS_MS(100));
        sendUntil(&mailbox_numbers, RECEIVER, SENDER, &number, FOREVER);
    }
}

OS_TASKENTRY(receiver)
{
    for (int count = 0; count < MESSAGES; count++) {
        uint8_t source;
        int number;
        receiveUntil(&mailbox_numbers, RECEIVER, &source, &number, FOREVER);
        LEDtoggle(LED_01);
        printf("Core %d got %d at %d ms\n", (int)getCoreId(), number, (int)(getTime() / OS_MS(1)));
    }
}
