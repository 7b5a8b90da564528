/* Tasks that are suspended, resumed and ended. One is ended as it waits for a message, and another
 * once it has been given one. */
#include <arch/message_passing.h>
#include <kernel/control.h>
#include <kernel/smartos.h>

OS_TASK(boss, 1, 256, 9);
OS_TASK(busy, 2, 96, 2);
OS_TASK(first, 3, 96, 5);
OS_TASK(second, 3, 96, 4);
OS_TASK(third, 3, 96, 3);
OS_CREATE_MAILBOX(it, 1, 4);

OS_TASKENTRY(busy)
{
    for (;;) {
    }
}

static void listen(void)
{
    uint32_t word;
    receiveUntil(&mailbox_it, 1, NULL, &word, FOREVER);
}

/* clang-format off */
OS_TASKENTRY(first) { listen(); }
OS_TASKENTRY(second) { listen(); }
OS_TASKENTRY(third) { listen(); }
/* clang-format on */

OS_TASKENTRY(boss)
{
    uint32_t word = 1;
    sleepFor(OS_US(100));
    suspendTask(findTask("busy"));
    sleepFor(OS_US(100));
    resumeTask(findTask("busy"));
    setTaskPriority(findTask("busy"), 7);
    endTask(findTask("first"));
    suspendTask(findTask("second"));
    sendUntil(&mailbox_it, 1, 0, &word, 1);
    sleepFor(OS_US(100));
    endTask(findTask("second"));
    sendUntil(&mailbox_it, 1, 0, &word, 1);
    endTask(findTask("busy"));
}
